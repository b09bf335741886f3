#pragma once

#include "fit/potential_grid.h"

namespace pairinv {

/// The true potential is taken to be one of the basis plus a random function f, a Gaussian process.
/// Its height and smoothness are unknown, so all are averaged, each with the probability that the
/// data give it. The likeliest one alone would not do: it is the lowest where the data are silent.
///
/// `chi2` is about the fitted profile. The columns of `slopes` are the changes that the parameters
/// make, scaled so that their posterior is the identity. Returns a root R: the mean square of the
/// error that f leaves after the fit is R Rᵀ.
Matrix shape_error(const PotentialGrid& grids, const Quadratic& chi2, const Matrix& slopes);

/// Smooth changes of each fitted channel, a column each: broad swells,
/// and the place, the height and the steepness of the profile's wall.
Matrix broad_shapes(const PotentialGrid& grids, const Vector& profile);

/// The same for one process, whose values are `shapes` × a standard normal vector × a height.
struct ShapeMoments {
  Vector mean;              ///< of the error that it leaves
  Matrix root;              ///< of the covariance about that mean
  double log_evidence = 0;  ///< against f = 0
};
/// The heights are equally likely before the data are seen.
ShapeMoments shape_moments(const Quadratic& chi2, const Matrix& slopes, const Matrix& shapes,
                           const Vector& heights);

}  // namespace pairinv
