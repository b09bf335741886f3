#pragma once

#include "inversion/linear/local_model.h"

namespace pairinv {

/// The best few bases of each channel that is open to re-selection.
using Rivals = std::vector<std::vector<Fit>>;

/// Takes seconds, and may run beside a simulation.
Rivals search_bases(const Setup& setup, const Quadratic& chi2, const Potentials& current);

/// Refits the rivals to the newest data. If any is clearly better, the best become the candidate
/// and a stage begins.
bool adopt_better_bases(const Problem& problem, const Rivals& rivals, InversionState& state);

}  // namespace pairinv
