// The diagnosis of a table of g₂.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "data/target.h"

namespace pairinv {

/// Checks and corrects g₂ of one pair of species. `pair` is its mean over directions, and then its
/// harmonics, which follow what is done to the mean.
void diagnose_pair_correlation(std::span<Target> pair, const StatePoint& state,
                               std::vector<std::string>& notes);

}  // namespace pairinv
