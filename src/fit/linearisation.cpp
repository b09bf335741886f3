#include "fit/linearisation.h"

#include <algorithm>
#include <array>
#include <utility>

namespace pairinv {
namespace {

/// Directions that the data fix to no better than 0.1 kT do not count in the inflation.
constexpr double counted_precision = 100;

/// The covariance of the means of a block series, with its correlation in time.
Matrix covariance_of_mean(const BlockSeries& series) {
  const Matrix deviations = series.blocks.colwise() - series.mean();
  const Matrix raw = product(deviations, deviations.transpose());
  const Vector scale =
      (series.variance_of_mean().array() / raw.diagonal().array().max(tiny)).sqrt();
  return scale.asDiagonal() * raw * scale.asDiagonal();
}

/// A flaw that mimics a potential must follow the Jacobian as it is measured, or the errors of
/// theory would seem to tell the two apart.
std::vector<Flaw> with_shapes(const Residuals& data, const Matrix& jacobian) {
  std::vector<Flaw> flaws = data.flaws;
  for (Flaw& flaw : flaws) {
    if (flaw.profile.size() == 0) continue;
    flaw.shapes = jacobian * flaw.profile;
    flaw.shapes(data.scalars, every).setZero();
  }
  return flaws;
}

}  // namespace

Linearisation::Linearisation(const Residuals& data, const BlockSeries& series, Matrix slopes,
                             const Matrix& changes, const Matrix& broad, const Matrix& unresolved,
                             const Pooled& pooled)
    : rows(&data),
      jacobian(std::move(slopes)),
      residual(data.residual(series.mean())),
      reachable(product(jacobian, changes)) {
  if (pooled.shift.size() > 0) residual += pooled.shift;
  // Only the scatter of these blocks is used.
  BlockSeries scatter = series.mapped(data.map);
  scatter.blocks /= std::sqrt(pooled.factor);
  std::vector<Flaw> possible = with_shapes(data, jacobian);
  if (unresolved.size() > 0) {
    possible.push_back({.expectation = Expectation::certain,
                        .shapes = product(jacobian, unresolved),
                        .width = 1,
                        .reading = Vector::Zero(unresolved.cols())});
  }
  noise = estimate_noise(
      data, residual, scatter,
      beside(reachable, std::sqrt(reach_precision) * prior_columns(possible, data.size())));
  weigh();
  if (possible.empty()) return;
  // A flaw may have moved the present potential far, which must not then speak against it.
  Matrix excuses = reachable;
  if (broad.size() > 0)
    excuses = beside(excuses, std::sqrt(reach_precision) * product(jacobian, broad));
  FlawEvidence evidence = weigh_flaws(possible, weights, residual, excuses, reach_precision);
  noise.flaws = std::move(evidence.columns);
  flaws = std::move(evidence.estimates);
  flaws.resize(data.flaws.size());
  weigh();
  suspicions = std::move(evidence.suspicions);
}

void Linearisation::weigh() {
  weights = Weights(noise.total());
  // Each score is widened by its own correlation time. Scores that nearly cancel would then cease
  // to, so they are taken along independent directions.
  const Eigensystem modes = eigensystem(weights.gram(reachable));
  const Eigen::ArrayXd normal = modes.values.array().max(0) + counted_precision;
  const auto [simulation, target] =
      score_covariances(product(reachable, modes.vectors) * normal.rsqrt().matrix().asDiagonal());
  inflation = std::max(
      1.0, (simulation + target).trace() / std::max((modes.values.array() / normal).sum(), tiny));
  weights.divide(inflation);
  simulation_gain = simulation.trace() / inflation;
}

std::array<Matrix, 2> Linearisation::score_covariances(const Matrix& parameter_jacobian) const {
  const Matrix weighted = weights(parameter_jacobian);
  const Matrix score = weighted.transpose();
  return {covariance_of_mean(noise.simulation_blocks.mapped(score)),
          covariance_of_mean(noise.target_blocks.mapped(score)) +
              weighted_gram(weighted, noise.systematic) + flaw_covariance(parameter_jacobian)};
}

Matrix Linearisation::flaw_covariance(const Matrix& parameter_jacobian) const {
  const Index count = parameter_jacobian.cols();
  if (noise.flaws.size() == 0) return Matrix::Zero(count, count);
  const Matrix root = product(Matrix(parameter_jacobian.transpose()), weights(noise.flaws));
  return product(root, root.transpose());
}

Quadratic Linearisation::quadratic(const Vector& centre) const {
  return {weights.gram(jacobian), jacobian.transpose() * Vector(weights(residual)), centre};
}

}  // namespace pairinv
