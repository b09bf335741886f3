// From a profile to terms that can be simulated.
#pragma once

#include "basis/inference.h"

namespace pairinv {

/// A tail is left out if it is well within its standard error or the `resolution`, and if it is
/// worth less than this `chi2`.
struct Neglect {
  double resolution = 0;
  double chi2 = infinity;
};

/// The terms that come closest to `wanted.centre`, a profile near the posterior mean, by the
/// curvature of χ². An open channel gets its most probable formula, and a spline for the rest
/// unless that is negligible. It ends where the profile has become negligible. An open bonded
/// channel gets a table. Listed terms are fitted as listed.
Potentials realise(const PotentialGrid& grids, const std::vector<ChannelRules>& rules,
                   const Inference& inference, Quadratic wanted, const Neglect& neglect);

/// Fits the potentials to χ². Beside a spline, the shapes of chosen terms are held unless they are
/// edges: it can do all that they can.
Potentials fit_beside_splines(const PotentialGrid& grids, const Quadratic& chi2,
                              const Potentials& start, const std::vector<ChannelRules>& rules);

/// The precision that keeps a fit near a profile where the data are blind.
Vector blind_precision(const PotentialGrid& grids);

}  // namespace pairinv
