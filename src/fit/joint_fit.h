#pragma once

#include "fit/curve_fit.h"
#include "fit/potential_grid.h"

namespace pairinv {

/// A fit of all channels to one χ².
struct JointFit {
  Potentials potentials;
  std::vector<SplinePrior> priors;  ///< by channel
  double cost = infinity;           ///< χ², up to a constant, and the penalties
};

/// Fits the free and the tied parameters of `start`, within their bounds.
JointFit fit_channels(const PotentialGrid& grids, const Quadratic& chi2, Potentials start,
                      int evaluations = 60);

/// The cost of the potentials as they stand, under the priors of `like`.
double cost_of(const PotentialGrid& grids, const Quadratic& chi2, const Potentials& potentials,
               const JointFit& like);

/// What χ² asks of one channel while the others stay at the profile `at`.
Goal held_goal(const PotentialGrid& grids, const Quadratic& chi2, const Vector& at, int channel);

/// What it asks while the others adjust their parameters and, if `open`, bend a little too. A basis
/// that is chosen for this does not make up for the faults of another channel's.
Goal search_goal(const PotentialGrid& grids, const Quadratic& chi2, const Potentials& potentials,
                 const std::vector<bool>& open, int channel);

}  // namespace pairinv
