#include "io/results/maps.h"

#include <fmt/format.h>

#include <Eigen/LU>

#include "measure/angular_shells.h"

namespace pairinv {
namespace {

/// The coordinates of these nodes.
std::vector<Column> coordinate_columns(const VectorGrid& grid, const std::vector<Index>& nodes,
                                       bool waves, const std::string& length_unit) {
  std::vector<Column> columns;
  for (int axis = 0; axis < grid.dimension; ++axis) {
    const std::string name = grid.polar ? std::array{"r", "theta", "phi"}.at(axis)
                                        : fmt::format("{}{}", waves ? "k" : "", "xyz"[axis]);
    columns.push_back({name, grid.polar && axis > 0 ? "rad" : (waves ? "1/" : "") + length_unit,
                       Vector::NullaryExpr(std::ssize(nodes), [&](Index i) {
                         return grid.coordinates(nodes[i])[axis];
                       })});
  }
  return columns;
}

std::vector<Index> filled_nodes(const Vector& values) {
  std::vector<Index> nodes;
  for (Index node = 0; node < values.size(); ++node) {
    if (!std::isnan(values[node])) nodes.push_back(node);
  }
  return nodes;
}

/// Σ factor(|s|) Θ(s) on a polar grid of r.
Vector summed_on(const VectorGrid& grid, const Channels& channels,
                 const std::vector<RadialFunction>& factors) {
  const Eigen::Matrix3d unstretch = channels.stretch().inverse();
  const Vector radii = to_vector(grid.axes[0]);
  return polar_values(grid, [&](const Vector3& unit) {
    const Vector3 s = unstretch * unit;
    Vector ray = Vector::Zero(radii.size());
    for (std::size_t h = 0; h < factors.size(); ++h)
      ray += channels.harmonics[h].value(grid.dimension, s.normalized()) *
             (s.norm() * radii).unaryExpr(factors[h]);
    return ray;
  });
}

Vector shape_axes(const Channels& channels) {
  return channels.shape.size() > 0 ? eigensystem(channels.shape).values : Vector::Ones(1);
}

VectorGrid pair_map(const StatePoint& state, const MeasurementPlan& plan, int pair,
                    const Vector& mean, const Vector& error) {
  const Channels& channels = plan.channels;
  const std::vector<double> centres =
      polar_grid(state.dimension, plan.bin_width, plan.bins).axes[0];
  const auto curve = [&](const Vector& column, int h) -> RadialFunction {
    return [&centres, values = to_std(column.segment(plan.bin_row(0, channels.channel(pair, h)),
                                                     plan.bins))](double s) {
      // On a bin's centre its neighbours do not count, so a gap beside it does no harm.
      const double place = s / centres[0] / 2 - 0.5;
      const auto nearest = std::clamp(std::lround(place), 0L, std::ssize(values) - 1);
      return std::abs(place - static_cast<double>(nearest)) < 1e-6
                 ? values[nearest]
                 : interpolate_linearly(centres, values, s);
    };
  };
  std::vector<RadialFunction> factors;
  factors.reserve(channels.harmonics.size());
  for (int h = 0; h < channels.harmonic_count(); ++h) factors.push_back(curve(mean, h));

  VectorGrid grid =
      polar_grid(state.dimension, plan.bin_width,
                 std::max(static_cast<int>(plan.bins * shape_axes(channels).minCoeff()), 2));
  grid.values = summed_on(grid, channels, factors);
  grid.errors = summed_on(grid, channels, {curve(error, 0)});
  const Index directions = grid.size() / std::ssize(grid.axes[0]);
  for (Index node = 0; node < grid.size(); ++node)
    grid.errors[node] *= std::sqrt(ball_volume(state.dimension, plan.bin_width) /
                                   (2 * grid.cell_volume(node % directions)));
  return grid;
}

VectorGrid wave_map(const StatePoint& state, const MeasurementPlan& plan, int pair,
                    const Vector& mean, const Vector& error) {
  const Channels& channels = plan.channels;
  const AngularShells angles(state, plan);
  VectorGrid grid =
      wavevector_grid(state.dimension, Vector3::Constant(state.box_length()),
                      (plan.shells.largest_index() + 0.5) * state.smallest_wavenumber() /
                          shape_axes(channels).maxCoeff());
  grid.errors = grid.values = Vector::Constant(grid.size(), std::nan(""));
  for (Index node = 0; node < grid.size(); ++node) {
    const Vector3 n = channels.stretch() * grid.coordinates(node) / state.smallest_wavenumber();
    const int shell = plan.shells.containing(std::max(std::lround(n.squaredNorm()), 1L));
    if (n.norm() < rounding_margin || shell < 0) continue;
    const int row = plan.shell_row(shell, channels.channel(pair));
    grid.values[node] = mean[row];
    for (int h = 1; h < channels.harmonic_count(); ++h) {
      grid.values[node] +=
          mean[plan.shell_row(shell, channels.channel(pair, h))] *
          (channels.harmonics[h].value(state.dimension, n.normalized()) - angles.means(shell)[h]);
    }
    grid.errors[node] = error[row] * std::sqrt(plan.shells.counts[shell] / 2);
  }
  return grid;
}

}  // namespace

std::vector<ResultTable> map_tables(const std::string& pair, const std::string& length_unit,
                                    const GridTarget& maps, const GridTarget& target) {
  std::vector<ResultTable> tables;
  for (const bool waves : {false, true}) {
    const VectorGrid& grid = waves ? maps.structure_factor : maps.g2;
    const VectorGrid& wanted = waves ? target.structure_factor : target.g2;
    const std::vector<Index> nodes = filled_nodes(grid.values);
    const std::string name = suffixed(pair, "map");
    tables.push_back({suffixed(waves ? "sk" : "g2", name) + ".dat",
                      suffixed(waves ? "structure_factor" : "g2", name),
                      !waves         ? "means over cells; the opposite directions are the same"
                      : pair.empty() ? "S(-k) is the same"
                                     : "Faber-Ziman; S(-k) is the same",
                      coordinate_columns(grid, nodes, waves, length_unit)});
    std::vector<Column>& columns = tables.back().columns;
    columns.insert(columns.end(), {{waves ? "S" : "g2", "", grid.values(nodes)},
                                   {"error", "", grid.errors(nodes)}});
    if (!wanted.empty()) columns.push_back({"target", "", wanted.values(nodes)});
  }
  return tables;
}

GridTarget sum_harmonics(const StatePoint& state, const MeasurementPlan& plan, int pair,
                         const Vector& mean, const Vector& error) {
  return {pair_map(state, plan, pair, mean, error), wave_map(state, plan, pair, mean, error)};
}

ResultTable potential_map(const Units& units, const StatePoint& state, const Channels& channels,
                          const Potentials& potentials, int pair) {
  constexpr int radii = 200;
  std::vector<RadialFunction> factors;
  double reach = state.spacing();
  for (int h = 0; h < channels.harmonic_count(); ++h) {
    const int c = channels.channel(pair, h);
    factors.push_back(channel_function(channels, potentials, c));
    reach = std::max({reach, potentials[c].cutoff, 1.5 * potentials[c].core_diameter()});
  }
  VectorGrid grid =
      polar_grid(state.dimension, reach * shape_axes(channels).maxCoeff() / radii, radii);
  grid.averaged = false;
  const Vector values = summed_on(grid, channels, factors);
  const std::vector<Index> nodes = filled_nodes(values);
  const std::string name = suffixed("potential", suffixed(channels.pair_name(pair), "map"));
  ResultTable table{name + ".dat", name, "values at points; the opposite directions are the same",
                    coordinate_columns(grid, nodes, false, units.length_label())};
  table.columns.push_back({"v", units.energy_label(), values(nodes)});
  return table;
}

}  // namespace pairinv
