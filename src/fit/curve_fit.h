#pragma once

#include "fit/channel_grid.h"
#include "fit/spline_prior.h"

namespace pairinv {

struct Fit {
  Potential potential;
  SplinePrior prior;
  double cost = infinity;  ///< χ² and the penalties

  /// Schwarz's criterion. For a spline it is the evidence that the criterion approximates.
  [[nodiscard]] double bic(const ChannelGrid& grid) const;

  void fields(auto&& field) {
    field("potential", potential);
    field("prior_root", prior.root);
    field("occam_cost", prior.occam_cost);
    field("cost", cost);
  }
};

/// Of the residuals, in a fit that is meant to converge. It has only a few shape parameters.
inline constexpr int full_fit_evaluations = 60;

/// Fits the free parameters of `start` to the goal, within their bounds. Amplitudes may be unset.
///
/// Amplitudes are solved for exactly at each set of shape parameters (variable projection), so
/// their scale, be it 1e62, never meets the optimiser. A weak penalty on the size of each term
/// keeps pairs of huge terms from cancelling.
Fit fit_curve(const ChannelGrid& grid, const Goal& goal, Potential start,
              int evaluations = full_fit_evaluations);

/// The cost of the potential as it stands, under the prior of `like`.
double cost_of(const ChannelGrid& grid, const Goal& goal, const Potential& potential,
               const Fit& like);

/// Fills in what the user left out: spline knots, and unset values by a fit from many starts in
/// which the given values are held.
Potential complete_potential(const ChannelGrid& grid, const Goal& goal, Potential listed);

}  // namespace pairinv
