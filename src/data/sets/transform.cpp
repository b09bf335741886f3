#include "data/sets/transform.h"

#include <algorithm>
#include <cmath>

#include "core/radial_transform.h"
#include "data/flaws/instrument.h"
#include "data/sets/structure_factor.h"

namespace pairinv {
namespace {

/// k × bin width. Beyond it the bins blur S by more than the transform can undo.
constexpr double highest_cut_wave = 1.5;
/// The simulated g₂ is tapered from this share of its range, and the table is used up to there.
constexpr double simulated_taper = 0.9;
/// Both are tapered from this share of what is used, so that their end does not ring.
constexpr double common_taper = 0.7;
/// Steps in k per wave that fits into the range: enough to integrate over k.
constexpr double oversampling = 4;
/// The noise is read from this outer share of the table, which counts up to so many mean spacings,
/// and at so many wavenumbers from this share of k_max.
constexpr double outer_share = 0.7;
constexpr double longest_noise_range = 14;
constexpr Index noise_samples = 60;
constexpr double noise_from = 0.45;
/// Authors who set the core to zero have normalised S by it, to about this.
constexpr double cleared_scale_error = 0.01;

/// Midpoints from 0 to beyond the highest possible k_max, with k_max on an edge.
Vector fine_wavenumbers(const Stated& k_max, double detail) {
  const double step = k_max.value / std::ceil(oversampling * k_max.value / detail);
  const auto count = static_cast<Index>(
      std::ceil((k_max.value + k_max_deviations * k_max.error + 2 * detail) / step));
  return Vector::LinSpaced(count, step / 2, step * (static_cast<double>(count) - 0.5));
}

/// From S - 1 at those midpoints to h at the radii.
Matrix to_distances(const Vector& k, const Vector& r, const StatePoint& state) {
  return shell_transforms(state.dimension, uniform_edges(2 * k[0], static_cast<int>(k.size())), r) /
         (state.density * std::pow(2 * pi, state.dimension));
}

/// From h at the radii, times a window, to S - 1.
Matrix to_waves(const Vector& r, const Vector& window, const Vector& k, const StatePoint& state) {
  const Index last = r.size() - 1;
  std::vector<double> edges = to_std((r.head(last) + r.tail(last)) / 2);
  edges.insert(edges.begin(), std::max(2 * r[0] - edges.front(), 0.0));
  edges.push_back(2 * r[last] - edges.back());
  return state.density * shell_transforms(state.dimension, edges, k) * window.asDiagonal();
}

/// The variance that the noise of S gives to a wave, over the sum of its squared window. Far out
/// in r, and past the main peak in k, a table holds nothing else. `from` and `to` are shares of
/// k_max.
double noise_of_waves(const Transform& transform, const StatePoint& state, double from, double to) {
  const RadialTable& table = transform.table;
  const Index end =
      std::ranges::upper_bound(table.x, longest_noise_range * state.spacing()) - table.x.begin();
  const auto count = static_cast<Index>(outer_share * static_cast<double>(end));
  const double last = transform.k_max.value - k_max_deviations * transform.k_max.error;
  if (count < 2) return 0;
  const Vector r = to_vector(table.x).segment(end - count, count);
  const Vector window = Vector::LinSpaced(count, 0, pi).array().sin().square();
  const Vector k = Vector::LinSpaced(noise_samples, from * last, to * last);
  const Vector waves = to_waves(r, window, k, state) *
                       (to_vector(table.y).segment(end - count, count).array() - 1).matrix();
  return waves.squaredNorm() / noise_samples / window.squaredNorm();
}

/// A window damps the noise of S too. Lorch's leaves the last waves a tenth of the variance of the
/// middle ones.
bool may_have_window(const Transform& transform, const StatePoint& state) {
  constexpr double middle_from = 0.62;
  constexpr double last_from = 0.8;
  constexpr double least_undamped_share = 0.35;
  return noise_of_waves(transform, state, last_from, 1) <=
         least_undamped_share * noise_of_waves(transform, state, middle_from, last_from);
}

/// The reference S of the nearest shell, which the box's own fluctuations follow.
double level_at(const Comparison& comparison, int channel, double k) {
  const Vector shells = to_vector(comparison.plan.shells.wavenumbers);
  if (shells.size() == 0 || k > shells.maxCoeff() || comparison.plan.channels.is_mixture())
    return 1;
  Index shell = 0;
  (shells.array() - k).abs().minCoeff(&shell);
  const double level =
      comparison.target[comparison.plan.shell_row(static_cast<int>(shell), channel)];
  return level > 0 ? level : 1;
}

}  // namespace

bool resolves(const Comparison& comparison, const Transform& transform) {
  return transform.k_max.value * comparison.plan.bin_width < highest_cut_wave;
}

DataSet transform_set(const Comparison& comparison, const Transform& transform,
                      const Calibration& calibration, int channel) {
  const MeasurementPlan& plan = comparison.plan;
  const StatePoint& state = comparison.state;
  const RadialTable& table = transform.table;
  const Index first =
      std::ranges::find_if(table.y, [](double g) { return g != 0; }) - table.y.begin();
  const Index count =
      std::ranges::upper_bound(table.x, simulated_taper * plan.bins * plan.bin_width) -
      table.x.begin() - first;
  if (count < 2) return {};
  const Vector r = to_vector(table.x).segment(first, count);
  const double detail = pi / r[count - 1];
  const Vector fine = fine_wavenumbers(transform.k_max, detail);
  const auto waves = static_cast<Index>(transform.k_max.value / detail);
  const Vector k = detail * Vector::LinSpaced(waves, 1, static_cast<double>(waves));

  const Vector window =
      r.unaryExpr([&](double at) { return taper(at / r[count - 1], common_taper, 1); });
  const Matrix from_table = to_waves(r, window, k, state);
  const Matrix from_structure = product(from_table, to_distances(fine, r, state));
  const Matrix from_bins = state.density * binned_transform(state.dimension, plan.bin_width,
                                                            plan.bins, fine, simulated_taper);
  const Vector kept = (fine.array() < transform.k_max.value).cast<double>();
  const Matrix map = product(Matrix(from_structure * kept.asDiagonal()), from_bins);
  const Vector targets =
      from_table * (to_vector(table.y).segment(first, count).array() - 1).matrix();
  const Vector variances =
      from_table.cwiseAbs2() * r.unaryExpr([&](double at) { return square(table.error_at(at)); });
  const double noise = noise_of_waves(transform, state, noise_from, 1) * window.squaredNorm();
  // A table whose core was cleared has been smoothed too, so its roughness hides its errors.
  const double least = first > 0 ? square(usual_structure_error) : 0;
  const double plateau = comparison.plateaus[plan.channels.pair_of(channel)];

  DataSet set{{.kind = DataKind::structure_factor}};
  for (Index n = 0; n < waves; ++n) {
    Vector weights = Vector::Zero(plan.rows());
    weights.segment(plan.bin_row(0, channel), plan.bins) = map.row(n) / plateau;
    const double level = level_at(comparison, channel, k[n]);
    const double modes =
        plan.channels.weight(state.dimension, channel) * comparison.modes_near(k[n], detail);
    set.rows.push_back({.map = weights.sparseView(),
                        .offset = -map.row(n).sum(),
                        .argument = k[n],
                        .target = targets[n],
                        .independent_variance = std::max({variances[n], noise, least}) +
                                                box_variance(level, state.particles),
                        .noise_shape = 2 * square(level) / modes,
                        .level = level,
                        .weight = modes / 2,
                        .discrepancy_shape = 2 * square(level) / modes});
  }

  const Vector g2 = comparison.target.segment(plan.bin_row(0, channel), plan.bins);
  const Vector h = g2.array().isNaN().select(0, g2.array() / plateau - 1);
  const RadialTable structure{to_std(fine), to_std((from_bins * h).array() + 1), {}};
  set.flaws = instrument_flaws(calibration, structure, state, fine);
  // The core, which would calibrate them, is mostly missing; and no measurement is without them.
  for (Flaw& flaw : set.flaws) {
    if (flaw.kind != FlawKind::k_scale && flaw.kind != FlawKind::ripple)
      flaw.expectation = Expectation::certain;
    if (flaw.kind == FlawKind::scale && first > 0 && !calibration.scale)
      flaw.width = cleared_scale_error;
  }
  if (calibration.is_estimated) {
    for (Flaw& flaw : transform_flaws(transform.k_max, structure, state, fine, detail))
      set.flaws.push_back(std::move(flaw));
  }
  for (Flaw& flaw : set.flaws) {
    if (flaw.kind == FlawKind::window && !may_have_window(transform, state))
      flaw.expectation = Expectation::rare;
    flaw.of_g2 = true;
    flaw.channel = channel;
    if (flaw.kind != FlawKind::k_max) flaw.shapes = kept.asDiagonal() * flaw.shapes;
    flaw.shapes = product(from_structure, flaw.shapes);
  }
  return set;
}

}  // namespace pairinv
