// The least-squares fit of one channel's terms to a wanted profile.

#pragma once

#include "posterior/parameters.h"

namespace pairinv {

struct Fit {
  Potential potential;
  double cost = infinity;  ///< χ² and that of the prior
};

/// Of the residuals, in a fit that is meant to converge. It has only a few shape parameters.
inline constexpr int full_fit_evaluations = 60;

/// Fits the free parameters of `start` to the goal, within their bounds. Amplitudes may be unset.
///
/// Amplitudes are solved for exactly at each set of shape parameters (variable projection), so
/// their scale, be it 1e62, never meets the optimiser.
Fit fit_curve(const ChannelGrid& grid, const Goal& goal, Potential start,
              const ParameterPrior& prior, int evaluations = full_fit_evaluations);

/// The same under the weak prior, which only keeps pairs of huge terms from cancelling.
Fit fit_curve(const ChannelGrid& grid, const Goal& goal, const Potential& start);

/// What that prior adds to χ² for the potential as it stands.
double weak_prior_cost(const ChannelGrid& grid, const Potential& potential);

/// Fills in what the user left out: spline knots, and unset values by a fit from many starts in
/// which the given values are held.
Potential complete_potential(const ChannelGrid& grid, const Goal& goal, Potential listed);

}  // namespace pairinv
