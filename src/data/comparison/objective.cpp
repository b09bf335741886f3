#include "data/comparison/objective.h"

#include <algorithm>
#include "data/comparison/data_set.h"

namespace pairinv {
namespace {

using Shares = Eigen::SparseVector<double>;

/// The share of each measured bin in the shell; nothing if the target does not cover it.
std::optional<Shares> overlap(const Comparison& comparison, int channel, double inner,
                              double outer) {
  const MeasurementPlan& plan = comparison.plan;
  Shares shares(plan.rows());
  for (int bin = 0; bin < plan.bins; ++bin) {
    const double from = std::max(inner, bin * plan.bin_width);
    const double to = std::min(outer, (bin + 1) * plan.bin_width);
    if (to - from < rounding_margin * plan.bin_width) continue;
    if (std::isnan(comparison.target[plan.bin_row(bin, channel)])) return std::nullopt;
    shares.insert(plan.bin_row(bin, channel)) = shell_volume(comparison.state.dimension, from, to);
  }
  return shares / shares.sum();
}

Shares over_harmonics(const MeasurementPlan& plan, int pair, int shell, const Vector& weights) {
  Shares shares(plan.rows());
  for (int h = 0; h < weights.size(); ++h)
    shares.insert(plan.shell_row(shell, plan.channels.channel(pair, h))) = weights[h];
  return shares;
}

}  // namespace

Objective::Objective(const Comparison& comparison, const ObjectiveSettings& settings) {
  const MeasurementPlan& plan = comparison.plan;
  const Channels& channels = plan.channels;
  const StatePoint& state = comparison.state;
  const double scale = settings.length(state);
  bin_width_ = settings.bin_width * scale;

  std::vector<Shares> maps;
  std::vector<double> weights;
  std::vector<double> gaussians;
  const double range = std::min(settings.largest_distance * scale, plan.bins * plan.bin_width);
  for (int bin = 0; comparison.has_partials && bin < whole_bins(range, bin_width_); ++bin) {
    const double inner = bin * bin_width_;
    for (int channel = 0; channel < channels.size(); ++channel) {
      const auto shares = overlap(comparison, channel, inner, inner + bin_width_);
      if (!shares) continue;
      maps.push_back(*shares);
      weights.push_back(channels.weight(state.dimension, channel) * state.density *
                        shell_volume(state.dimension, inner, inner + bin_width_));
      gaussians.push_back(
          std::exp(-square((inner + bin_width_ / 2) / (settings.sigma_g2 * scale))));
      largest_distance_ = inner + bin_width_;
    }
  }
  for (int b = 0; b < std::ssize(plan.axes); ++b) {
    for (int row = plan.bonded_row(b); row < plan.bonded_row(b + 1); ++row) {
      if (std::isnan(comparison.target[row])) continue;
      maps.push_back(entry_map(plan.rows(), row));
      weights.push_back(2 * channels.topology.links_a_site(b) / plan.axes[b].bins);
      gaussians.push_back(1);
    }
  }
  const Index g2_rows = std::ssize(maps);
  // Theory gives the S of molecules too roughly to judge by.
  const bool has_structure = comparison.has_partials && !channels.has_molecules();
  for (int shell = 0; has_structure && shell < plan.shells.size(); ++shell) {
    const double k = plan.shells.wavenumbers[shell];
    if (k * scale > settings.largest_wavenumber) break;
    for (int pair = 0; pair < channels.pairs(); ++pair) {
      if (std::isnan(comparison.target[plan.shell_row(shell, channels.channel(pair))])) continue;
      for (const auto& combination : comparison.angles.resolved(shell).rowwise()) {
        maps.push_back(over_harmonics(plan, pair, shell, combination));
        weights.push_back(channels.pair_weight(pair) * plan.shells.counts[shell] / state.particles);
        gaussians.push_back(settings.weight_s * std::exp(-square(k * scale / settings.sigma_s)));
      }
      largest_wavenumber_ = k;
    }
  }

  const SparseMatrix partials = from_rows(maps, plan.rows());
  std::vector<double> targets =
      to_std(partials * Vector(comparison.target.array().isNaN().select(0, comparison.target)));
  std::vector<double> variances = to_std(partials.cwiseAbs2() * comparison.target_variance);
  for (const TotalScattering& total : comparison.totals) {
    const ShellValues values = on_shells(total.table, state, plan.shells);
    for (int shell = 0; shell < plan.shells.size(); ++shell) {
      const double k = plan.shells.wavenumbers[shell];
      if (k * scale > settings.largest_wavenumber || std::isnan(values.target[shell])) continue;
      maps.push_back(comparison.total_map(total, shell));
      targets.push_back(values.target[shell] - 1 + maps.back().sum());
      variances.push_back(values.variance[shell]);
      weights.push_back(plan.shells.counts[shell] / state.particles /
                        static_cast<double>(comparison.totals.size()));
      gaussians.push_back(settings.weight_s * std::exp(-square(k * scale / settings.sigma_s)));
      largest_wavenumber_ = std::max(largest_wavenumber_, k);
    }
  }

  map_ = comparison.of_simulation(from_rows(maps, plan.rows()));
  target_ = to_vector(targets);
  target_variance_ = to_vector(variances);
  psi_weights_ = to_vector(weights).cwiseProduct(to_vector(gaussians));
  s_weights_ = to_vector(weights);
  s_weights_.head(g2_rows).setZero();
  g2_weights_ = to_vector(weights) - s_weights_;
}

Misfit Objective::operator()(const BlockSeries& measured) const {
  const BlockSeries simulated = measured.mapped(map_);
  const Vector squares = (simulated.mean() - target_).cwiseAbs2();
  const Vector variance = simulated.variance_of_mean();
  const auto distance = [&](const Vector& weights) {
    return Distance{weights.dot(squares), weights.dot(variance), weights.dot(target_variance_)};
  };
  return {distance(psi_weights_), distance(g2_weights_), distance(s_weights_)};
}

}  // namespace pairinv
