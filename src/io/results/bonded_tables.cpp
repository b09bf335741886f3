#include "io/results/bonded_tables.h"

#include <fmt/format.h>

namespace pairinv {
namespace {

/// A bond is tabulated up to so many kT, in about so many rows. An angle has a row every half
/// degree.
constexpr double tabulated_energy = 30;
constexpr double bond_rows = 500;
constexpr double angle_step = 0.5;

Vector output_arguments(Coordinate coordinate, const RadialFunction& energy,
                        double thermal_energy) {
  const bool is_bond = coordinate == Coordinate::bond;
  const Interval range = is_bond
                             ? low_interval(coordinate, energy, tabulated_energy * thermal_energy)
                             : domain_of(coordinate);
  const double step = is_bond ? round_length(range.width() / bond_rows) : angle_step;
  const double first = std::ceil(range.from / step);
  const double last = std::floor(range.to / step);
  return step * Vector::LinSpaced(std::lround(last - first) + 1, first, last);
}

}  // namespace

Column argument_column(const Units& units, const Channels& channels, int channel, Vector values) {
  if (channels.is_bonded(channel) && channels.coordinate(channel) != Coordinate::bond)
    return {"angle", "degrees", std::move(values)};
  return {"r", units.length_label(), std::move(values)};
}

std::vector<ResultTable> distribution_tables(const Units& units, const MeasurementPlan& plan,
                                             const Vector& mean, const Vector& error,
                                             const Vector& target) {
  std::vector<ResultTable> tables;
  for (int b = 0; b < std::ssize(plan.axes); ++b) {
    const Axis& axis = plan.axes[b];
    const int c = plan.channels.size() + b;
    const auto density = [&](const Vector& column) -> Vector {
      return column.segment(plan.bonded_row(b), axis.bins) / (axis.bins * axis.width);
    };
    const std::string name = plan.channels.name(c);
    tables.push_back({name + ".dat",
                      name,
                      "the probability density of the coordinate itself, at the centre of each bin",
                      {argument_column(units, plan.channels, c, axis.centres()),
                       {"density", "", density(mean)},
                       {"error", "", density(error)}}});
    if (target.size() > 0) tables.back().columns.push_back({"target", "", density(target)});
  }
  return tables;
}

std::vector<ResultTable> bonded_potential_tables(const Units& units, const Channels& channels,
                                                 double thermal_energy,
                                                 const Potentials& potentials,
                                                 const std::function<RadialFunction(int)>& error) {
  std::vector<ResultTable> tables;
  for (int c = channels.size(); c < channels.all(); ++c) {
    const RadialFunction energy = channel_function(channels, potentials, c);
    const Vector x = output_arguments(channels.coordinate(c), energy, thermal_energy);
    const std::string name = suffixed("potential", channels.name(c));
    tables.push_back({name + ".dat",
                      name,
                      fmt::format("{} potential, whose error is about its mean: {}",
                                  coordinate_name(channels.coordinate(c)), label(potentials[c])),
                      {argument_column(units, channels, c, x),
                       {"v", units.energy_label(), x.unaryExpr(energy)},
                       {"error", units.energy_label(), x.unaryExpr(error(c))}}});
  }
  return tables;
}

Summary size_summary(const MeasurementPlan& plan, const Vector& mean, const Vector& error) {
  std::vector<MoleculeSize> sizes(plan.channels.topology.molecules.size());
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    const int row = plan.size_row(k);
    sizes[k] = {{mean[row], mean[row + 1]}, {error[row], error[row + 1]}};
  }
  return size_summary(plan.channels.topology, sizes, "");
}

Summary size_summary(const Topology& topology, const std::vector<MoleculeSize>& sizes,
                     const std::string& prefix) {
  Summary summary;
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    for (std::size_t i = 0; const char* name : {"end_to_end_squared", "gyration_radius_squared"}) {
      const std::string& kind = topology.molecules[k].name;
      summary.emplace_back(suffixed(prefix + name, kind), sizes[k].mean.at(i));
      summary.emplace_back(suffixed(prefix + name + "_error", kind), sizes[k].error.at(i++));
    }
  }
  return summary;
}

}  // namespace pairinv
