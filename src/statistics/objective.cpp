#include "statistics/objective.h"

#include <algorithm>

namespace pairinv {
namespace {

/// The share of each measured bin in the shell; nothing if the target does not cover it.
std::optional<Vector> overlap(const Comparison& comparison, double inner, double outer) {
  const MeasurementPlan& plan = comparison.plan;
  Vector shares = Vector::Zero(plan.rows());
  for (int bin = 0; bin < plan.bins; ++bin) {
    const double from = std::max(inner, bin * plan.bin_width);
    const double to = std::min(outer, (bin + 1) * plan.bin_width);
    if (to - from < 1e-6 * plan.bin_width) continue;
    if (std::isnan(comparison.target[bin])) return std::nullopt;
    shares[bin] = shell_volume(comparison.state.dimension, from, to);
  }
  return shares / shares.sum();
}

}  // namespace

Objective::Objective(const Comparison& comparison, const ObjectiveSettings& settings) {
  const MeasurementPlan& plan = comparison.plan;
  const StatePoint& state = comparison.state;
  const double scale = settings.length_scale > 0 ? settings.length_scale : state.spacing();
  bin_width_ = settings.bin_width * scale;

  std::vector<Vector> maps;
  std::vector<double> weights;
  std::vector<double> gaussians;
  const double range = std::min(settings.largest_distance * scale, plan.bins * plan.bin_width);
  for (int bin = 0; bin < whole_bins(range, bin_width_); ++bin) {
    const double inner = bin * bin_width_;
    const auto shares = overlap(comparison, inner, inner + bin_width_);
    if (!shares) continue;
    maps.push_back(*shares);
    weights.push_back(state.density * shell_volume(state.dimension, inner, inner + bin_width_));
    gaussians.push_back(std::exp(-square((inner + bin_width_ / 2) / (settings.sigma_g2 * scale))));
    largest_distance_ = inner + bin_width_;
  }
  const Index g2_rows = std::ssize(maps);
  for (int shell = 0; shell < plan.shells.size(); ++shell) {
    const double k = plan.shells.wavenumbers[shell];
    if (k * scale > settings.largest_wavenumber) break;
    if (std::isnan(comparison.target[plan.shell_row(shell)])) continue;
    maps.emplace_back(Vector::Unit(plan.rows(), plan.shell_row(shell)));
    weights.push_back(plan.shells.counts[shell] / state.particles);
    gaussians.push_back(settings.weight_s * std::exp(-square(k * scale / settings.sigma_s)));
    largest_wavenumber_ = k;
  }

  map_.resize(std::ssize(maps), plan.rows());
  for (Index row = 0; row < map_.rows(); ++row) map_.row(row) = maps[row];
  target_ = map_ * comparison.target.array().isNaN().select(0, comparison.target);
  target_variance_ = map_.cwiseAbs2() * comparison.target_variance;
  psi_weights_ = to_vector(weights).cwiseProduct(to_vector(gaussians));
  s_weights_ = to_vector(weights);
  s_weights_.head(g2_rows).setZero();
  g2_weights_ = to_vector(weights) - s_weights_;
}

Misfit Objective::operator()(const BlockSeries& measured) const {
  const BlockSeries trial = measured.mapped(map_);
  const Vector squares = (trial.mean() - target_).cwiseAbs2();
  const Vector variance = trial.variance_of_mean();
  const auto distance = [&](const Vector& weights) {
    return Distance{weights.dot(squares), weights.dot(variance), weights.dot(target_variance_)};
  };
  return {distance(psi_weights_), distance(g2_weights_), distance(s_weights_)};
}

}  // namespace pairinv
