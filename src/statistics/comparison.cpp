#include "statistics/comparison.h"

#include <algorithm>
#include <limits>

#include "statistics/radial_transform.h"

namespace pairinv {
namespace {

constexpr double no_data = std::numeric_limits<double>::quiet_NaN();

/// Whole rows of a histogram, so that nothing is interpolated in the steep wall.
double choose_bin_width(const RadialTable& g2, double structure_length) {
  const double wanted = 0.02 * structure_length;
  if (!g2.given()) return round_length(wanted);
  const double spacing = g2.spacing();
  if (!g2.averaged) return std::max(round_length(wanted), round_length(spacing));
  return spacing * std::max(std::round(wanted / spacing - 0.2), 1.0);
}

Shells choose_shells(const RadialTable& table, const StatePoint& state, double largest) {
  const double usual_width = 0.06 / state.spacing();
  if (!table.averaged) return uniform_shells(state, usual_width, largest);
  if (auto same = shells_with_labels(state, table.x, largest)) return *same;
  // Shells as wide as the target's share the bias that averaging gives a curved S.
  return uniform_shells(state, std::max(table.spacing(), usual_width), largest);
}

void match_pair_correlation(const Target& target, double s_at_zero, Comparison& comparison) {
  // At fixed N, g₂ levels off at 1 - S(0)/N.
  const auto plateau = [&](int particles) { return particles > 0 ? 1 - s_at_zero / particles : 1; };
  const double factor =
      plateau(comparison.state.particles) / plateau(target.g2.derived ? 0 : target.particles);
  const ShellAverager g2(target.g2, comparison.state.dimension);
  const double width = comparison.plan.bin_width;
  const bool starts_in_core = target.g2.y.front() < 1e-3;
  for (int bin = 0; bin < comparison.plan.bins; ++bin) {
    const double inner = bin * width;
    if (inner + width > g2.end() + 1e-6 * width) break;
    if (inner < g2.begin() - 1e-6 * width && !starts_in_core) continue;
    comparison.target[bin] = factor * std::max(g2.mean(inner, inner + width), 0.0);
    comparison.target_variance[bin] = g2.variance(inner, inner + width);
  }
}

void match_structure_factor(const RadialTable& table, Comparison& comparison) {
  const Shells& shells = comparison.plan.shells;
  if (shells.size() == 0) return;
  const RadialFunction curve = smooth_interpolant(table.x, table.y);
  const auto classes = mode_classes(
      comparison.state, comparison.state.smallest_wavenumber() * (shells.largest_index() + 1));
  auto mode = classes.begin();
  for (int shell = 0; shell < shells.size(); ++shell) {
    double mean = 0;
    for (; mode != classes.end() && mode->index_squared < shells.edges[shell + 1]; ++mode) {
      mean += curve(mode->wavenumber) * mode->count / shells.counts[shell];
    }
    const double k = shells.wavenumbers[shell];
    if (k < table.x.front() * (1 - 1e-4) || k > table.x.back() * (1 + 1e-4)) continue;
    const int row = comparison.plan.shell_row(shell);
    comparison.target[row] = table.averaged ? curve(k) : mean;
    comparison.target_variance[row] = square(table.error_at(k));
  }
}

struct Row {
  double argument;
  double target;
  double variance;
  double noise_shape;
  Vector map;
  double offset;
};

/// Beyond its main peak S comes from short distances, so the tapered g₂ of the box gives it.
void add_transformed_rows(const RadialTable& table, const Comparison& comparison,
                          std::vector<Row>& rows) {
  const MeasurementPlan& plan = comparison.plan;
  const StatePoint& state = comparison.state;
  const double step = std::max(table.spacing(), 0.25 / state.spacing());
  const double last = std::min(table.x.back(), 1.2 / plan.bin_width);
  const double first = plan.shells.size() > 0 ? plan.shells.wavenumbers.back() : table.x.front();
  const RadialFunction curve = smooth_interpolant(table.x, table.y);
  for (int i = 1; first + i * step <= last; ++i) {
    const double k = first + i * step;
    Vector map = Vector::Zero(plan.rows());
    map.head(plan.bins) = state.density * binned_transform(state.dimension, plan.bin_width,
                                                           plan.bins, Vector::Constant(1, k), 0.5)
                                              .transpose();
    const double modes = sphere_area(state.dimension, k) * step /
                         std::pow(state.smallest_wavenumber(), state.dimension);
    rows.push_back({k, curve(k), square(table.error_at(k)), 2 / modes, map, 1 - map.sum()});
  }
}

FitRows choose_rows(const Target& target, const Comparison& comparison) {
  const MeasurementPlan& plan = comparison.plan;
  const StatePoint& state = comparison.state;
  std::vector<Row> rows;
  const auto add = [&](int row, double argument, double noise_shape) {
    if (std::isnan(comparison.target[row])) return;
    rows.push_back({argument, comparison.target[row], comparison.target_variance[row], noise_shape,
                    Vector::Unit(plan.rows(), row), 0});
  };
  for (int bin = 0; target.g2.given() && bin < plan.bins; ++bin) {
    const double pairs =
        state.particles * state.density / 2 *
        shell_volume(state.dimension, bin * plan.bin_width, (bin + 1) * plan.bin_width);
    add(bin, plan.bin_centre(bin), (comparison.target[bin] + 0.02) / pairs);
  }
  FitRows fit;
  fit.g2_rows = std::ssize(rows);
  for (int shell = 0; target.structure_factor.given() && shell < plan.shells.size(); ++shell) {
    const double value = comparison.target[plan.shell_row(shell)];
    if (value <= 0) continue;  // noise or padding; no state has it
    add(plan.shell_row(shell), plan.shells.wavenumbers[shell],
        2 * square(value) / plan.shells.counts[shell]);
  }
  const Index measured = std::ssize(rows);
  if (!target.g2.given()) add_transformed_rows(target.structure_factor, comparison, rows);

  const Index count = std::ssize(rows);
  fit.transformed_rows = count - measured;
  for (Vector* column :
       {&fit.argument, &fit.target, &fit.target_variance, &fit.noise_shape, &fit.offset}) {
    column->resize(count);
  }
  fit.map.resize(count, plan.rows());
  for (Index i = 0; i < count; ++i) {
    fit.argument[i] = rows[i].argument;
    fit.target[i] = rows[i].target;
    fit.target_variance[i] = rows[i].variance;
    fit.noise_shape[i] = rows[i].noise_shape;
    fit.offset[i] = rows[i].offset;
    fit.map.row(i) = rows[i].map;
  }
  return fit;
}

/// The offset keeps the logarithm finite where g₂ vanishes.
Eigen::ArrayXd logarithm_scale(const FitRows& rows) {
  Eigen::ArrayXd scale = rows.target;
  scale.head(rows.g2_rows) += 0.5;
  return scale;
}

}  // namespace

Vector FitRows::residual(const Vector& measured) const {
  return -logarithm_scale(*this) * residual_slope(measured).array().log();
}

Vector FitRows::residual_slope(const Vector& measured) const {
  return (1 + (map * measured + offset - target).array() / logarithm_scale(*this))
      .max(1e-3)
      .inverse();
}

Comparison make_comparison(const Target& target, const StatePoint& state,
                           const ComparisonOptions& options) {
  Comparison comparison;
  comparison.state = state;
  MeasurementPlan& plan = comparison.plan;
  plan.bin_width = choose_bin_width(target.g2, options.structure_length);
  const double range = std::max(default_largest_distance(state), options.least_distance_range);
  constexpr int most_fitted_bins = 1000;
  plan.bins = std::min(whole_bins(std::min(range, state.box_length() / 2), plan.bin_width),
                       most_fitted_bins);
  const RadialTable& table = target.structure_factor;
  plan.shells = choose_shells(
      table, state,
      std::min(std::max(default_largest_wavenumber(state), options.least_wavenumber_range),
               table.x.back() * (1 + 1e-5)));

  comparison.target = Vector::Constant(plan.rows(), no_data);
  comparison.target_variance = Vector::Zero(plan.rows());
  match_pair_correlation(target, options.s_at_zero, comparison);
  match_structure_factor(table, comparison);
  comparison.rows = choose_rows(target, comparison);
  return comparison;
}

}  // namespace pairinv
