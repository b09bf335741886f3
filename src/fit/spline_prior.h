#pragma once

#include "fit/channel_grid.h"

namespace pairinv {

/// What keeps a spline from fitting noise: a Gaussian prior on its free coefficients, smooth and
/// fading with distance. Its height, smoothness and decay are those that make the data most
/// probable, so the user sets none of them.
struct SplinePrior {
  Matrix root;            ///< the penalty is |root · free coefficients|²
  double occam_cost = 0;  ///< ln det(1 + prior covariance × curvature), the spline's BIC term
};

/// The prior for the spline in `potential`, with the other parameters free to adjust.
SplinePrior choose_spline_prior(const ChannelGrid& grid, const Goal& goal,
                                const Potential& potential);

/// The columns of tangent() that belong to the spline.
std::vector<Index> spline_columns(const Potential& potential);

}  // namespace pairinv
