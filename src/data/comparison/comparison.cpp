#include "data/comparison/comparison.h"
#include "data/flaws/position_error.h"

#include <algorithm>
#include <limits>

namespace pairinv {
namespace {

constexpr double no_data = std::numeric_limits<double>::quiet_NaN();

/// In structure lengths: fine enough for the wall of a liquid.
constexpr double wanted_bin_width = 0.02;
/// Rows are joined only if that comes this much nearer to it than rounding asks: finer is safer.
constexpr double finer_bin_bias = 0.2;
/// In inverse spacings: a tenth of the width of the main peak of S.
constexpr double wanted_shell_width = 0.06;
/// In inverse spacings. S is measured so far even if its table ends before, or freezing would not
/// show.
constexpr double past_bragg_peak = 7.5;
/// A table that starts with a lower g₂ starts in the core, so it is empty before that too.
constexpr double g2_in_core = 1e-3;
/// The relative precision of printed wavenumbers, with which a shell may lie beyond a table.
constexpr double printed_precision = 1e-4;
/// The time of a fit grows with its rows, and further bins add little.
constexpr int most_fitted_bins = 1000;

/// Whole rows of a histogram, so that nothing is interpolated in the steep wall.
double choose_bin_width(const RadialTable& g2, double structure_length) {
  const double wanted = wanted_bin_width * structure_length;
  if (!g2.given()) return round_length(wanted);
  const double spacing = g2.spacing();
  if (!g2.averaged) return std::max(round_length(wanted), round_length(spacing));
  return spacing * std::max(std::round(wanted / spacing - finer_bin_bias), 1.0);
}

bool has_rows_across_bins(const RadialTable& g2, double bin_width) {
  if (!g2.given() || !g2.averaged || bin_width != g2.spacing()) return false;
  std::vector<double> shifted = g2.x;
  for (double& r : shifted) r += bin_width / 2;
  return is_histogram_grid(shifted);
}

Shells choose_shells(const RadialTable& table, const StatePoint& state, double largest) {
  const double usual_width = wanted_shell_width / state.spacing();
  if (!table.averaged) return uniform_shells(state, usual_width, largest);
  if (auto same = shells_with_labels(state, table.x, largest)) return *same;
  // Shells as wide as the target's share the bias that averaging gives a curved S.
  return uniform_shells(state, std::max(table.spacing(), usual_width), largest);
}

void match_pair_correlation(const Targets& targets, int channel, double deficit,
                            Comparison& comparison) {
  const MeasurementPlan& plan = comparison.plan;
  const Target& target = targets[channel];
  const bool radial = plan.channels.is_radial(channel);
  const double factor = plateau_level(deficit, comparison.state.particles) /
                        plateau_level(deficit, target.g2.derived ? 0 : target.particles);
  const ShellAverager g2(target.g2, comparison.state.dimension, radial ? 1 : 0);
  const double width = plan.bin_width;
  const bool starts_in_core = targets[plan.channels.radial_of(channel)].g2.y.front() < g2_in_core;
  for (int bin = 0; bin < plan.bins; ++bin) {
    const double inner = bin * width;
    if (inner + width > g2.end() + rounding_margin * width) break;
    if (inner < g2.begin() - rounding_margin * width && !starts_in_core) continue;
    const bool is_before = inner + width < g2.begin() + rounding_margin * width;
    const double mean = is_before ? 0 : g2.mean(inner, inner + width);
    comparison.target[plan.bin_row(bin, channel)] = factor * (radial ? std::max(mean, 0.0) : mean);
    comparison.target_variance[plan.bin_row(bin, channel)] = g2.variance(inner, inner + width);
  }
  if (!radial || !comparison.splits_rows) return;
  // At the foot of the wall one half can come out negative, and the row must stay the table's.
  for (const G2Row& row : comparison.g2_rows()) {
    auto halves =
        comparison.target.segment(plan.bin_row(row.first_bin, channel), row.shares.size());
    const double whole = g2.mean(row.first_bin * width, row.r + width);
    if (const double sum = row.shares.dot(halves); sum > 0 && halves.minCoeff() == 0)
      halves *= factor * std::max(whole, 0.0) / sum;
  }
}

void match_structure_factor(const RadialTable& table, int channel, Comparison& comparison) {
  const ShellValues values = on_shells(table, comparison.state, comparison.plan.shells);
  const auto rows = Eigen::seqN(comparison.plan.shell_row(0, channel), values.target.size());
  comparison.target(rows) = values.target;
  comparison.target_variance(rows) = values.variance;
  comparison.shared_by(rows) = values.shared_by;
}

/// Replaces what the radial tables gave by the values at the box's own wavevectors.
void match_wavevectors(const Target& target, int pair, Comparison& comparison) {
  const Matrix coefficients = comparison.angles.project(target.structure_at);
  for (int h = 0; h < coefficients.cols(); ++h) {
    auto column = comparison.target.segment(
        comparison.plan.shell_row(0, comparison.plan.channels.channel(pair, h)),
        coefficients.rows());
    column = column.array().isNaN().select(column, coefficients.col(h));
  }
}

}  // namespace

ShellValues on_shells(const RadialTable& table, const StatePoint& state, const Shells& shells) {
  ShellValues values{Vector::Constant(shells.size(), no_data), Vector::Zero(shells.size()),
                     Vector::Ones(shells.size())};
  if (shells.size() == 0) return values;
  const RadialFunction curve = smooth_interpolant(table.x, table.y);
  const auto classes =
      mode_classes(state, state.smallest_wavenumber() * (shells.largest_index() + 1));
  auto mode = classes.begin();
  for (int shell = 0; shell < shells.size(); ++shell) {
    double mean = 0;
    for (; mode != classes.end() && mode->index_squared < shells.edges[shell + 1]; ++mode) {
      mean += curve(mode->wavenumber) * mode->count / shells.counts[shell];
    }
    const double k = shells.wavenumbers[shell];
    if (k < table.x.front() * (1 - printed_precision) ||
        k > table.x.back() * (1 + printed_precision))
      continue;
    values.target[shell] = table.averaged ? curve(k) : mean;
    values.variance[shell] = square(table.error_at(k));
    // Shells that lie closer than the points of a table share their errors.
    const int before = std::max(shell - 1, 0);
    const int after = std::min(shell + 1, shells.size() - 1);
    if (!table.averaged && after > before)
      values.shared_by[shell] =
          std::max(table.spacing() * (after - before) /
                       (shells.wavenumbers[after] - shells.wavenumbers[before]),
                   1.0);
  }
  return values;
}

Eigen::SparseVector<double> Comparison::total_map(const TotalScattering& total, int shell) const {
  const Vector weights = total.weights(plan.channels, plan.shells.wavenumbers[shell]);
  Eigen::SparseVector<double> map(plan.rows());
  for (int pair = 0; pair < weights.size(); ++pair)
    map.insert(plan.shell_row(shell, plan.channels.channel(pair))) = weights[pair];
  return map;
}

std::vector<G2Row> Comparison::g2_rows() const {
  std::vector<G2Row> rows;
  const double width = plan.bin_width;
  for (int bin = 0, count = 1; bin + count <= plan.bins;
       bin += count, count = splits_rows ? 2 : 1) {
    Vector volumes(count);
    for (int i = 0; i < count; ++i)
      volumes[i] = shell_volume(state.dimension, (bin + i) * width, (bin + i + 1) * width);
    rows.push_back({splits_rows ? (bin + count - 1) * width : plan.bin_centre(bin), bin,
                    volumes / volumes.sum()});
  }
  return rows;
}

Matrix Comparison::structure_matrix(const Vector& column, int shell) const {
  const Channels& channels = plan.channels;
  Matrix structure = Matrix::Identity(channels.species_count(), channels.species_count());
  for (int pair = 0; pair < channels.pairs(); ++pair)
    structure +=
        (column[plan.shell_row(shell, channels.channel(pair))] - 1) * channels.pair_matrix(pair);
  return structure;
}

Comparison make_comparison(const Targets& targets, const StatePoint& state,
                           const ComparisonOptions& options) {
  const Channels& channels = options.channels;
  MeasurementPlan plan;
  plan.channels = channels;
  plan.bin_width = choose_bin_width(targets.front().g2, options.structure_length);
  const bool splits_rows = has_rows_across_bins(targets.front().g2, plan.bin_width);
  if (splits_rows) plan.bin_width /= 2;
  const double range = std::max(default_largest_distance(state), options.least_distance_range);
  plan.bins = std::min(whole_bins(std::min(range, state.box_length() / 2), plan.bin_width),
                       most_fitted_bins);
  const RadialTable& table = targets.front().structure_factor;
  plan.shells = choose_shells(
      table, state,
      std::min(std::max(default_largest_wavenumber(state), options.least_wavenumber_range),
               table.x.back() * (1 + printed_precision / 10)));

  extend_shells(plan.shells, state, wanted_shell_width / state.spacing(),
                past_bragg_peak / state.spacing());
  for (const Distribution& one : options.distributions) plan.axes.push_back(one.axis);
  Comparison comparison{state, plan, AngularShells(state, plan)};
  comparison.splits_rows = splits_rows;
  comparison.target = Vector::Constant(plan.rows(), no_data);
  comparison.target_variance = Vector::Zero(plan.rows());
  comparison.shared_by = Vector::Ones(plan.rows());
  comparison.totals = options.totals;
  comparison.distributions = options.distributions;
  for (std::size_t b = 0; const Distribution& one : options.distributions) {
    const auto rows = Eigen::seqN(plan.bonded_row(b++), one.axis.bins);
    comparison.target(rows) = one.variance.array().isNaN().select(no_data, one.level);
    comparison.target_variance(rows) = one.variance.array().isNaN().select(0, one.variance);
  }
  if (const std::optional<Stated>& error = targets.front().position_error;
      error && error->value > 0)
    comparison.blur = position_blur(state.dimension, plan, error->value);
  comparison.has_partials = options.totals.empty() || targets.front().g2.given() || table.given();
  for (const double deficit : options.deficits)
    comparison.plateaus.push_back(plateau_level(deficit, state.particles));
  for (int channel = 0; channel < channels.size(); ++channel) {
    match_pair_correlation(targets, channel, options.deficits[channels.pair_of(channel)],
                           comparison);
    match_structure_factor(targets[channel].structure_factor, channel, comparison);
  }
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const Target& target = targets[channels.channel(pair)];
    if (target.structure_at) match_wavevectors(target, pair, comparison);
  }
  return comparison;
}

SparseMatrix Comparison::of_simulation(const SparseMatrix& map) const {
  return blur.size() > 0 ? SparseMatrix(map * blur) : map;
}

}  // namespace pairinv
