// The pull of a potential that the user trusts where the data are silent.

#pragma once

#include <map>

#include "posterior/potential_grid.h"

namespace pairinv {

/// A potential that v follows where the data are silent.
struct Reference {
  Potential potential;
  double error = 0;  ///< by which the true v may differ from it; 0: the usual one
};
/// By channel.
using References = std::map<int, Reference>;

/// The χ² of a profile's distance from the references. It is 1 for a difference of one error over
/// half a structure length, so narrow features cost little and data overrule it easily.
Pointwise reference_prior(const PotentialGrid& grids, const References& references);

}  // namespace pairinv
