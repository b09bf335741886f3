#pragma once

#include "inversion/linear/error_budget.h"
#include "io/results/results.h"

namespace pairinv {

/// Adds what can only be said of a finished inversion: which states disagree, the flaws of the
/// tables, and the verdict with its reasons.
void add_assessment(Results& results, const Units& units, const Problem& problem,
                    const InversionState& state, const LocalModel& model,
                    const ErrorBudget& budget);

}  // namespace pairinv
