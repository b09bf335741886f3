#include "fit/posterior.h"

#include <algorithm>

namespace pairinv {
namespace {

/// Of a curvature with a unit diagonal; smaller eigenvalues are rounding.
constexpr double least_curvature = 1e-13;
/// χ² may exceed its mean by this share before the errors are scaled: the mean is an estimate.
constexpr double birge_allowance = 0.3;

/// The change of coordinates that makes the curvature the identity. Its diagonal is levelled first:
/// the prior of a faded parameter is so stiff that rounding would swamp every other mode.
Matrix whitening_of(const Matrix& curvature) {
  const Vector level = curvature.diagonal().cwiseSqrt().cwiseInverse();
  const Eigensystem modes = eigensystem(level.asDiagonal() * curvature * level.asDiagonal());
  return level.asDiagonal() * modes.vectors *
         modes.values.cwiseMax(least_curvature).cwiseSqrt().cwiseInverse().asDiagonal();
}

}  // namespace

Posterior sandwich_covariance(std::span<const Linearisation> experiments,
                              const ParameterSpace& space, const Vector& step) {
  Matrix curvature = space.precision;
  for (const Linearisation& one : experiments)
    curvature += one.weights.gram(product(one.jacobian, space.slopes));
  const Matrix whitening = whitening_of(curvature);
  Posterior posterior{product(space.slopes, whitening),
                      product(product(whitening.transpose(), space.precision), whitening),
                      Matrix::Zero(curvature.rows(), curvature.cols()),
                      Matrix::Zero(curvature.rows(), curvature.cols()),
                      {}};
  for (const Linearisation& one : experiments) {
    const Matrix jacobian = product(one.jacobian, posterior.slopes);
    auto [simulation, target] = one.score_covariances(jacobian);
    const double left = one.weights.chi2(one.residual + one.jacobian * step);
    target *= std::max(left / one.weights.expected_chi2(one.noise.total()) - birge_allowance, 1.0);
    posterior.covariance += simulation + target;
    posterior.simulation_covariance += simulation;
    posterior.flaw_covariance += one.flaw_covariance(jacobian);

    const Covariance& noise = one.noise.simulation;
    const double followed =
        weighted_gram(jacobian, one.rows->weight).cwiseProduct(simulation).sum() /
        one.rows->weight.dot(noise.own + noise.shared.rowwise().squaredNorm());
    posterior.gains.push_back({simulation.trace(), target.trace(), std::min(followed, 1.0)});
  }
  return posterior;
}

}  // namespace pairinv
