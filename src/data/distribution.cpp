#include "data/distribution.h"

#include "core/error.h"
#include "data/target.h"

namespace pairinv {
namespace {

/// The share of the links that may lie beyond each end of the bins.
constexpr double unbinned_share = 2e-5;
/// Finer rows are joined: they would only make the fit slower.
constexpr double most_bonded_bins = 100;
constexpr int fewest_bonded_bins = 5;
/// Of the peak: a table that ends higher has left out some links.
constexpr double highest_end = 0.003;
/// In bins.
constexpr double edge_rounding = 0.05;
/// In kT, all that a simulation samples. The pair potential of its two sites may push a bond far up
/// its own potential.
constexpr double sampled_energy = 20;
constexpr double sampled_bond_energy = 60;

/// The rows without data get values from their neighbours, and NaN as their variance.
struct Rows {
  Axis axis;
  Vector value;
  Vector variance;
};

/// As if the roughness were the noise of counting.
Vector counting_variance(const Vector& value) {
  constexpr int order = 4;
  constexpr double least_share = 0.1;
  constexpr double median_square = 0.455;  // of a unit normal variable
  const std::vector<double> rows = to_std(value);
  std::vector<double> scaled;
  for (std::size_t i = order / 2; i + order / 2 < rows.size(); ++i) {
    if (rows[i] > least_share * value.maxCoeff())
      scaled.push_back(noise_from_roughness(rows, i, order, rows[i]));
  }
  // On few bins, the roughness is the shape of the peak.
  constexpr std::size_t fewest_telling_rows = 20;
  return value * (scaled.size() < fewest_telling_rows ? 0 : median(scaled) / median_square);
}

/// Programs differ in what they write into a bin that reaches beyond the domain, or that stands at
/// both ends of a turn.
Rows usable_rows(Coordinate coordinate, const RadialTable& table) {
  const auto count = static_cast<int>(table.x.size());
  const double width = (table.x.back() - table.x.front()) / (count - 1);
  const Axis axis{table.x.front() - width / 2, width, count};
  Interval domain = domain_of(coordinate);
  if (coordinate == Coordinate::dihedral) {
    const double middle = (table.x.front() + table.x.back()) / 2;
    domain = {middle + domain.from, middle + domain.to};
  }
  std::vector<double> x;
  std::vector<double> y;
  Vector marks = Vector::Constant(count, unset);
  for (int i = 0; i < count; ++i) {
    const double room = std::min(axis.centre(i) - domain.from, domain.to - axis.centre(i)) / width;
    if (std::isnan(table.y[i]) || room < 0.5 - edge_rounding) continue;
    x.push_back(axis.centre(i));
    y.push_back(std::max(table.y[i], 0.0));
    marks[i] = 0;
  }
  if (x.size() < 2) throw InputError("it has no bins within the range of this coordinate");
  const Vector value = axis.centres().unaryExpr([&](double at) {
    // No link lies at the end of the domain of a bond or an angle.
    const bool is_beyond = at < x.front() || at > x.back();
    return interpolate_linearly(x, y, at) *
           (is_beyond && coordinate != Coordinate::dihedral ? 0.125 : 1);
  });
  return {axis, value,
          marks + (table.error.empty() ? counting_variance(value)
                                       : Vector(to_vector(table.error).cwiseAbs2()))};
}

/// Whole rows from the first to the last that matter; for a dihedral, one turn.
Axis fitted_axis(Coordinate coordinate, const Rows& rows) {
  const Axis& given = rows.axis;
  if (coordinate == Coordinate::dihedral) {
    const double turn = domain_of(coordinate).width();
    auto bins = static_cast<int>(std::lround(turn / given.width));
    int joined = static_cast<int>(std::ceil(bins / most_bonded_bins));
    while (bins % joined != 0 && 2 * bins > joined * most_bonded_bins) ++joined;
    bins /= joined;
    const double width = turn / bins;
    return {-turn / 2 + std::remainder(given.first + turn / 2, width), width, bins};
  }
  const double least = unbinned_share * rows.value.sum();
  int first = 0;
  int end = given.bins;
  while (rows.value.head(first + 1).sum() < least || std::isnan(rows.variance[first])) ++first;
  while (rows.value.tail(given.bins - end + 1).sum() < least || std::isnan(rows.variance[end - 1]))
    --end;
  const auto joined = static_cast<int>(std::ceil((end - first) / most_bonded_bins));
  const int bins = (end - first) / joined;
  // An angle is often common near 180°, so the rest is left out at the lower end.
  return {given.first + (end - bins * joined) * given.width, joined * given.width, bins};
}

}  // namespace

Vector Distribution::energies(int dimension) const {
  const Eigen::ArrayXd ideal =
      axis.centres().unaryExpr([&](double x) { return ideal_density(coordinate, dimension, x); });
  return -(level.array().max(least_known_density * level.maxCoeff()) / ideal).log();
}

double Distribution::level_at(double value) const {
  if (coordinate != Coordinate::dihedral &&
      (value < axis.first || value > axis.first + axis.bins * axis.width))
    return 0;
  return interpolate_linearly(to_std(axis.centres()), to_std(level), value);
}

Distribution distribution_of(Coordinate coordinate, const RadialTable& table) {
  const Rows rows = usable_rows(coordinate, table);
  const Axis axis = fitted_axis(coordinate, rows);
  if (axis.bins < fewest_bonded_bins)
    throw InputError(
        "it fills fewer than five bins; give narrower ones, or hold this potential with `fixed`");
  Distribution found{coordinate, axis, Vector::Zero(axis.bins), Vector::Zero(axis.bins), true};
  const double turn = coordinate == Coordinate::dihedral ? domain_of(coordinate).width() : 0;
  const double middle = (table.x.front() + table.x.back()) / 2;
  const auto add_overlaps = [&](int row, double from, double to) {
    for (int bin = 0; bin < axis.bins; ++bin) {
      const double lower = axis.first + bin * axis.width;
      const double share =
          (std::min(to, lower + axis.width) - std::max(from, lower)) / rows.axis.width;
      if (share <= 0) continue;
      found.level[bin] += share * rows.value[row];
      if (share > edge_rounding) found.variance[bin] += share * rows.variance[row];
    }
  };
  double total = 0;
  for (int row = 0; row < rows.axis.bins; ++row) {
    double from = rows.axis.first + row * rows.axis.width;
    double to = from + rows.axis.width;
    if (turn > 0) {
      from = std::max(from, middle - turn / 2);
      to = std::min(to, middle + turn / 2);
      for (const double shift : {-turn, turn}) add_overlaps(row, from + shift, to + shift);
    }
    add_overlaps(row, from, to);
    total += rows.value[row] * std::max(to - from, 0.0) / rows.axis.width;
  }
  found.level *= axis.bins / total;
  found.variance *= square(axis.bins / total);

  const Interval domain = domain_of(coordinate);
  const double high = highest_end * rows.value.maxCoeff();
  const double span = rows.axis.bins * rows.axis.width;
  const bool is_open_below = turn > 0 ? span < turn - rows.axis.width
                                      : rows.axis.first > domain.from + rows.axis.width / 2;
  const bool is_open_above =
      turn > 0 ? is_open_below : rows.axis.first + span < domain.to - rows.axis.width / 2;
  found.is_cut = (is_open_below && rows.value[0] > high) ||
                 (is_open_above && rows.value[rows.axis.bins - 1] > high);
  if (found.is_cut && turn > 0)
    throw InputError(
        "it covers only a part of the turn, and is not empty at its ends; give the whole turn, "
        "from "
        "-180 to 180 degrees, with the sign of the dihedral");
  return found;
}

Distribution ideal_distribution(Coordinate coordinate, int dimension, const Potential& potential,
                                double thermal_energy) {
  const RadialFunction energy = bonded_function(coordinate, potential);
  const Interval range = low_interval(
      coordinate, energy,
      (coordinate == Coordinate::bond ? sampled_bond_energy : sampled_energy) * thermal_energy);
  const Axis axis = axis_over(coordinate, range.from, range.to);
  const Eigen::ArrayXd heights = axis.centres().unaryExpr(energy) / thermal_energy;
  const Vector level =
      (heights.minCoeff() - heights).exp() * axis.centres().array().unaryExpr([&](double x) {
        return ideal_density(coordinate, dimension, x);
      });
  return {coordinate, axis, level / level.mean(), Vector::Constant(axis.bins, unset)};
}

}  // namespace pairinv
