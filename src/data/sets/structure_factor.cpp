#include "data/sets/structure_factor.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/local_polynomial.h"
#include "core/radial_transform.h"
#include "data/flaws/instrument.h"

namespace pairinv {
namespace {

/// In inverse spacings. Closer rows of a transform of the box's g₂ would repeat each other.
constexpr double finest_transform_step = 0.25;
/// k × bin width. Beyond it the bins blur S by more than the transform can undo.
constexpr double highest_resolved_wave = 1.2;
/// The share of the range from which g₂ is tapered.
constexpr double short_wave_taper = 0.5;
/// A row averages the table over this share of its step, and over enough rows to fix a quartic.
constexpr double averaged_share = 0.6;
constexpr double least_window = 0.7;

/// The target's variance over that of one configuration, from the like pairs.
double relative_variance(const Comparison& comparison, const Matrix& structure, int shell) {
  const MeasurementPlan& plan = comparison.plan;
  const Channels& channels = plan.channels;
  double sum = 0;
  for (int a = 0; a < channels.species_count(); ++a) {
    const int row = plan.shell_row(shell, channels.channel(channels.pair_index(a, a)));
    sum += comparison.target_variance[row] * comparison.shared_by[row] *
           square(channels.fractions[a] / structure(a, a));
  }
  return sum * plan.shells.counts[shell] / (2 * channels.species_count());
}

DataSet shell_set(const Comparison& comparison, int i, int j, bool angular) {
  const MeasurementPlan& plan = comparison.plan;
  const Channels& channels = plan.channels;
  DataSet set{{.kind = DataKind::structure_factor}};
  for (int shell = 0; shell < plan.shells.size(); ++shell) {
    const Matrix structure = comparison.structure_matrix(comparison.target, shell);
    if (!structure.allFinite()) continue;
    const Eigensystem modes = eigensystem(structure);
    if (modes.values[0] <= 0) continue;  // noise or padding; no state has it
    const double level = std::sqrt(modes.values[i] * modes.values[j]);
    const double noise = (i == j ? 2 : 1) * square(level) / plan.shells.counts[shell];
    const Matrix& resolved = comparison.angles.resolved(shell);
    for (Index n = angular ? 1 : 0; n < (angular ? resolved.rows() : 1); ++n) {
      Eigen::SparseVector<double> map(plan.rows());
      for (int c = 0; c < channels.size(); ++c) {
        const double share = resolved(n, c % channels.harmonic_count()) *
                             modes.vectors.col(i).dot(channels.pair_matrix(channels.pair_of(c)) *
                                                      modes.vectors.col(j));
        if (share != 0) map.insert(plan.shell_row(shell, c)) = share;
      }
      const double offset = angular ? 0 : (i == j ? 1 : 0) - map.sum();
      set.rows.push_back({.map = map,
                          .offset = offset,
                          .argument = plan.shells.wavenumbers[shell],
                          .target = map.dot(comparison.target) + offset,
                          .variance = noise * relative_variance(comparison, structure, shell),
                          .noise_shape = noise,
                          .level = level,
                          .logarithm = i == j && !angular ? 1 / level : 0,
                          .weight = square(level) / noise,
                          .discrepancy_shape = noise});
    }
  }
  return set;
}

/// The set's short waves are those of the channel `own`.
void add_instrument_flaws(const Comparison& comparison, const Targets& targets, int own,
                          DataSet& set) {
  const MeasurementPlan& plan = comparison.plan;
  const Index waves = set.traits.transformed;
  Vector k = to_vector(plan.shells.wavenumbers);
  for (const DataRow& row : std::span(set.rows).last(waves))
    k = stack(k, Vector::Constant(1, row.argument));
  for (int c = 0; c < std::ssize(targets); ++c) {
    const Calibration& calibration = targets[c].structure_calibration;
    if (!calibration.is_estimated && !calibration.is_stated()) continue;
    for (Flaw& flaw :
         instrument_flaws(calibration, targets[c].structure_factor, comparison.state, k)) {
      const Matrix shapes = flaw.shapes;
      flaw.channel = c;
      flaw.shapes = shapes.topRows(plan.shells.size());
      set.add_flaw(flaw, plan.shell_row(0, c));
      if (c == own) set.flaws.back().shapes.bottomRows(waves) = shapes.bottomRows(waves);
    }
  }
}

}  // namespace

void add_short_waves(const Comparison& comparison, const RadialTable& table,
                     const std::function<Vector(double)>& pair_weights, double share,
                     DataSet& set) {
  const MeasurementPlan& plan = comparison.plan;
  const StatePoint& state = comparison.state;
  const double step = std::max(table.spacing(), finest_transform_step / state.spacing());
  const double last = std::min(table.x.back(), highest_resolved_wave / plan.bin_width);
  const double first = plan.shells.size() > 0 ? plan.shells.wavenumbers.back() : table.x.front();
  const Vector errors = to_vector(table.x).unaryExpr([&](double at) { return table.error_at(at); });
  for (int i = 1; first + i * step <= last; ++i) {
    const double k = first + i * step;
    if (k < table.x.front()) continue;
    const Vector transform =
        state.density * binned_transform(state.dimension, plan.bin_width, plan.bins,
                                         Vector::Constant(1, k), short_wave_taper)
                            .transpose();
    const Vector factors = pair_weights(k);
    Vector map = Vector::Zero(plan.rows());
    for (int pair = 0; pair < factors.size(); ++pair)
      map.segment(plan.bin_row(0, plan.channels.channel(pair)), plan.bins) =
          factors[pair] * transform;
    const double modes = share * comparison.modes_near(k, step);
    const Vector weights = local_polynomial(
        table.x, k, std::max(averaged_share * step, least_window * table.spacing()), 0);
    set.rows.push_back({.map = map.sparseView(),
                        .offset = 1 - map.sum(),
                        .argument = k,
                        .target = weights.dot(to_vector(table.y)),
                        .variance = std::max(weights.cwiseProduct(errors).squaredNorm(),
                                             square(table.error_at(k)) * table.spacing() / step),
                        .noise_shape = 2 / modes,
                        .weight = modes / 2,
                        .discrepancy_shape = 2 / modes});
    ++set.traits.transformed;
  }
}

void treat_as_measured(DataSet& set, int particles) {
  for (DataRow& row : set.rows) {
    row.independent_variance = std::exchange(row.variance, 0) + box_variance(row.level, particles);
  }
}

double box_variance(double structure, int particles) {
  constexpr double box_effect = 4;  // the difference is about this × S (S - 1) / N
  return square(box_effect * structure * (structure - 1) / particles);
}

std::vector<DataSet> structure_factor_sets(const Comparison& comparison, const Targets& targets,
                                           bool with_short_waves) {
  const Channels& channels = comparison.plan.channels;
  std::vector<DataSet> sets;
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const auto [i, j] = channels.species_of(pair);
    const int channel = channels.channel(pair);
    sets.push_back(shell_set(comparison, i, j, false));
    if (with_short_waves)
      add_short_waves(
          comparison, targets[channel].structure_factor,
          [&](double) { return Vector::Unit(channels.pairs(), pair); }, channels.pair_weight(pair),
          sets.back());
    if (const RadialTable& table = targets[channel].structure_factor;
        !table.error.empty() && targets[channel].structure_calibration.is_estimated)
      treat_as_measured(sets.back(), comparison.state.particles);
    add_instrument_flaws(comparison, targets, channel, sets.back());
    sets.push_back(shell_set(comparison, i, j, true));
  }
  return sets;
}

}  // namespace pairinv
