#include "posterior/tension.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/geometry.h"
#include "posterior/posterior.h"

namespace pairinv {
namespace {

/// Tension counts once χ² exceeds so many times its mean, plus so many standard deviations. The
/// factor allows for the errors of the Jacobians and of the weights.
constexpr double tension_allowance = 2;
constexpr double tension_deviations = 5;
/// The prior of a difference is one of so many heights between these, in kT.
constexpr double least_difference = 3e-4;
constexpr double largest_difference = 0.3;
constexpr Index difference_rungs = 11;

/// χ² along the reachable changes.
Quadratic along_reach(const Linearisation& one) {
  Covariance noise = one.noise.total();
  noise.shared = beside(noise.shared, one.flaw_columns);
  const Weights weights(noise);
  return {weights.gram(one.reachable), one.reachable.transpose() * Vector(weights(one.residual)),
          Vector::Zero(one.reachable.cols())};
}

}  // namespace

double Tension::deviations() const {
  // Wilson and Hilferty: the cube root of χ² is nearly normal.
  const double count = std::max(degrees, 1.0);
  const double variance = 2 / (9 * count);
  return std::max((std::cbrt(chi2 / count) - 1 + variance) / std::sqrt(variance), 0.0);
}

bool Tension::is_significant() const {
  const double count = std::max(degrees, 1.0);
  return chi2 > tension_allowance * count + tension_deviations * std::sqrt(2 * count);
}

Disagreement disagreement(const Linearisation& first, const Linearisation& second) {
  // Let the first have the common change plus δ, and eliminate the common change.
  const Quadratic one = along_reach(first);
  const Quadratic other = along_reach(second);
  Matrix normal = one.curvature + other.curvature;
  normal.diagonal().array() += 1;  // it is about 1 kT at most
  const Matrix share = solve_symmetric(normal, one.curvature).transpose();
  const Matrix information = product(share, other.curvature);
  const Eigensystem modes = eigensystem((information + information.transpose()) / 2);
  const Eigen::ArrayXd values = modes.values.array().max(0);
  const Eigen::ArrayXd scores =
      modes.vectors.transpose() * (one.slope - share * (one.slope + other.slope));

  const Index size = values.size();
  Posterior difference({values.matrix().asDiagonal(), scores, Vector::Zero(size)},
                       {ladder_block(Matrix::Identity(size, size), least_difference,
                                     largest_difference, difference_rungs)});
  difference.climb();
  return {{(scores.square() / (values + reach_precision)).sum(),
           (values / (values + reach_precision)).sum()},
          modes.vectors * difference.at_choices().mean};
}

}  // namespace pairinv
