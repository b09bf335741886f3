// An assessment as the keys and tables that docs/outputs.md lists.

#pragma once

#include "io/results/results.h"

namespace pairinv {

/// `results` already has the states, and the tables of the band.
void add_assessment(Results& results, const Units& units, const Problem& problem,
                    const InversionState& state, const Assessment& found);

}  // namespace pairinv
