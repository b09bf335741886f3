#include "io/export/dynamics_model.h"

#include <cmath>
#include <numeric>

#include "core/error.h"

namespace pairinv {
namespace {

constexpr int bonded_intervals = 3600;
// Heights above the minimum, in kT.
constexpr double often_met = 8;
constexpr double ever_met = 20;
/// Higher up a table goes on as a straight line, since a formula may have a pole there.
constexpr double kept_height = 100;
/// A program stops at a bond beyond its table, so that is longer than the part that is kept.
constexpr double bond_room = 1.5;
/// The ends and the middle of an angle all move, which makes it this much stiffer than one arm.
constexpr double lever_factor = 4;

/// That of the stiffest collision that is at all common.
double pair_stiffness(const DynamicsPotential& potential, double spacing) {
  double stiffness = 100 * potential.thermal_energy / square(spacing);
  const double step = 1e-3 * potential.outer;
  double lowest = 0;
  const double closest = std::max(potential.inner, 0.1 * std::min(spacing, potential.outer / 3));
  for (int i = 1000; i * step > closest + step; --i) {
    const double r = i * step;
    lowest = std::min(lowest, potential.value(r));
    if (potential.value(r) > lowest + often_met * potential.thermal_energy &&
        potential.value(r) > 0)
      break;
    if (i < 990)
      stiffness = std::max(stiffness, (potential.force(r - step) - potential.force(r)) / step);
  }
  return stiffness;
}

double largest_curvature(const std::vector<BondedGrid::Row>& rows, double height) {
  // A kink in a tabulated potential is averaged over so many rows either way.
  constexpr std::size_t reach = 5;
  const double limit = std::ranges::min(rows, {}, &BondedGrid::Row::value).value + height;
  double largest = 0;
  for (std::size_t i = reach; i + reach < rows.size(); ++i) {
    if (rows[i].value > limit) continue;
    largest = std::max(largest, (rows[i - reach].force - rows[i + reach].force) /
                                    (rows[i + reach].x - rows[i - reach].x));
  }
  return largest;
}

}  // namespace

BondedGrid::BondedGrid(const StoredResult& result, int bonded, double length, double energy)
    : channel(result.channels.topology.bonded[bonded]) {
  const Coordinate coordinate = channel.coordinate;
  const auto first = result.channels.topology.bonded.begin();
  number = static_cast<int>(
      std::ranges::count(first, first + bonded, coordinate, &BondedChannel::coordinate));
  const RadialFunction& function = result.bonded[bonded];
  const double thermal = result.state.thermal_energy;
  const bool is_periodic = coordinate == Coordinate::dihedral;
  const double scale = coordinate == Coordinate::bond ? length : 1;
  Interval whole = domain_of(coordinate);
  Interval kept = is_periodic ? whole : low_interval(coordinate, function, kept_height * thermal);
  common = low_interval(coordinate, function, ever_met * thermal);
  if (coordinate == Coordinate::bond) {
    kept.to = std::min(kept.to, result.state.box_length());
    whole.to = bond_room * kept.to;
  }
  common = {scale * common.from, scale * std::min(common.to, kept.to)};

  const double step = 1e-6 * kept.width();
  for (int i = 0; i <= bonded_intervals; ++i) {
    const double x = std::lerp(whole.from, whole.to, static_cast<double>(i) / bonded_intervals);
    const double near = std::clamp(x, kept.from + step, kept.to - step);
    const double force = (function(near - step) - function(near + step)) / (2 * step);
    rows.push_back(
        {scale * x, energy * (function(near) + (near - x) * force), energy / scale * force});
  }
  if (is_periodic) rows.back() = {whole.to, rows.front().value, rows.front().force};
  stiffness = largest_curvature(in_radians(), often_met * energy * thermal);
}

std::vector<BondedGrid::Row> BondedGrid::in_radians() const {
  const double unit = channel.coordinate == Coordinate::bond ? 1 : degree;
  std::vector<Row> turned = rows;
  for (Row& row : turned) row = {row.x * unit, row.value, row.force / unit};
  return turned;
}

DynamicsModel::DynamicsModel(const StoredResult& result, const Units& wanted, const char* program)
    : units(wanted),
      length(result.units.length_in(wanted)),
      energy(result.units.energy_in(wanted)),
      spacing(length * result.state.spacing()),
      thermal_energy(energy * result.state.thermal_energy),
      tail(charges_of(result.channels, result.potentials)) {
  if (!tail.empty() && (result.state.dimension != 3 || tail.alpha != 2)) {
    throw InputError(fmt::format(
        "{} sums only the 3D Coulomb tail, and this one has alpha = {} in {}D; it must not be "
        "cut off, so use `pairinv simulate` with the potential in summary.yaml",
        program, tail.alpha, result.state.dimension));
  }
  for (int pair = 0; pair < result.channels.pairs(); ++pair)
    pairs.emplace_back(result, pair, length, energy, export_cutoff(result, pair));
  for (int one = 0; one < std::ssize(result.bonded); ++one)
    bonded.emplace_back(result, one, length, energy);
}

double DynamicsModel::time_step(double mass) const {
  double stiffness = 0;
  for (const DynamicsPotential& pair : pairs)
    stiffness = std::max(stiffness, pair_stiffness(pair, spacing));
  double arm = infinity;
  for (const BondedGrid& table : bonded) {
    if (table.channel.coordinate == Coordinate::bond)
      arm = std::min(arm, std::midpoint(table.common.from, table.common.to));
  }
  for (const BondedGrid& table : bonded) {
    const bool is_bond = table.channel.coordinate == Coordinate::bond;
    stiffness = std::max(stiffness, table.stiffness * (is_bond ? 1 : lever_factor / square(arm)));
  }
  return 0.2 * std::sqrt(mass / 2 / stiffness);
}

double DynamicsModel::cutoff() const {
  return std::ranges::max(pairs, {}, &DynamicsPotential::outer).outer;
}

std::vector<double> DynamicsModel::charges(double constant) const {
  std::vector<double> values = tail.values;
  for (double& value : values) value *= std::sqrt(tail.amplitude * length * energy / constant);
  return values;
}

std::vector<std::string> DynamicsModel::remarks() const {
  std::vector<std::string> all;
  for (const DynamicsPotential& pair : pairs)
    all.insert(all.end(), pair.remarks.begin(), pair.remarks.end());
  return all;
}

}  // namespace pairinv
