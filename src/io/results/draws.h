#pragma once

#include "io/results/results.h"

namespace pairinv {

/// Adds the tables of the draws, and what they say of each pair's well and of its B₂. The columns
/// of `deviations` are the draws less `potentials`, as profiles.
void add_draws(Results& results, const Units& units, const Study& study,
               const Potentials& potentials, const Matrix& deviations);

}  // namespace pairinv
