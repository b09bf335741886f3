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

}  // namespace

Linearisation::Linearisation(const Residuals& data, const BlockSeries& series, Matrix slopes,
                             const Matrix& changes)
    : rows(&data),
      jacobian(std::move(slopes)),
      residual(data.residual(series.mean())),
      reachable(product(jacobian, changes)),
      noise(estimate_noise(data, residual, series.mapped(data.map), reachable)) {
  weigh();
}

void Linearisation::weigh() {
  weights = Weights(noise.total());
  const Matrix information = weights.gram(reachable);
  Matrix normal = information;
  normal.diagonal().array() += counted_precision;
  const auto [simulation, target] = score_covariances(reachable);
  inflation = std::max(1.0, solve_symmetric(normal, simulation + target).trace() /
                                std::max(solve_symmetric(normal, information).trace(), tiny));
  weights.divide(inflation);
  simulation_gain = solve_symmetric(normal, simulation).trace() / inflation;
}

std::array<Matrix, 2> Linearisation::score_covariances(const Matrix& parameter_jacobian) const {
  const Matrix weighted = weights(parameter_jacobian);
  const Matrix score = weighted.transpose();
  return {covariance_of_mean(noise.simulation_blocks.mapped(score)),
          covariance_of_mean(noise.target_blocks.mapped(score)) +
              weighted_gram(weighted, noise.systematic)};
}

}  // namespace pairinv
