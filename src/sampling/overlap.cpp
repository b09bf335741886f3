#include "sampling/overlap.h"

#include <algorithm>
#include <cmath>

namespace pairinv {
namespace {

/// A cell is then a little wider than the cage in which a particle of a glass rattles.
constexpr double cells_per_particle = 8;
/// An overlap counts above e⁻², where a chain is shorter than two decay times, and above so many
/// standard errors of independent configurations.
constexpr double least_overlap = 0.15;
constexpr double least_deviations = 4;
/// Keeps the time finite for a chain that has not moved.
constexpr double largest_overlap = 0.99;

Vector excess_occupations(std::span<const Point> positions, int dimension) {
  const auto side = static_cast<Index>(std::ceil(
      std::pow(cells_per_particle * static_cast<double>(positions.size()), 1.0 / dimension)));
  Vector counts = Vector::Zero(std::lround(std::pow(side, dimension)));
  for (const Point& point : positions) {
    Index cell = 0;
    for (int axis = 0; axis < dimension; ++axis)
      cell = cell * side +
             static_cast<Index>(point.at(axis) / fixed_point_box * static_cast<double>(side));
    ++counts[cell];
  }
  return counts.array() - counts.mean();
}

}  // namespace

double overlap(std::span<const Point> first, std::span<const Point> second, int dimension) {
  return excess_occupations(first, dimension)
      .normalized()
      .dot(excess_occupations(second, dimension).normalized());
}

double rearrangement_time(std::span<const ChainState> starts, std::span<const ChainState> ends,
                          int dimension) {
  if (starts.empty() || ends.empty() || starts[0].positions.size() != ends[0].positions.size())
    return 0;
  const auto chains = static_cast<double>(ends.size());
  double mean = 0;
  for (std::size_t i = 0; i < ends.size(); ++i)
    mean += overlap(starts[i % starts.size()].positions, ends[i].positions, dimension) / chains;
  const double cells = cells_per_particle * static_cast<double>(ends[0].positions.size()) * chains;
  if (mean <= std::max(least_overlap, least_deviations / std::sqrt(cells))) return 0;
  return -1 / std::log(std::min(mean, largest_overlap));
}

}  // namespace pairinv
