#include "sampling/overlap.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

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

std::vector<std::uint8_t> occupations(std::span<const Point> positions, int dimension) {
  const auto side = static_cast<Index>(std::ceil(
      std::pow(cells_per_particle * static_cast<double>(positions.size()), 1.0 / dimension)));
  std::vector<std::uint8_t> counts(std::lround(std::pow(side, dimension)));
  for (const Point& point : positions) {
    Index cell = 0;
    for (int axis = 0; axis < dimension; ++axis)
      cell = cell * side +
             static_cast<Index>(point.at(axis) / fixed_point_box * static_cast<double>(side));
    if (counts[cell] < UINT8_MAX) ++counts[cell];
  }
  return counts;
}

}  // namespace

double overlap(std::span<const Point> first, std::span<const Point> second, int dimension) {
  const std::vector<std::uint8_t> one = occupations(first, dimension);
  const std::vector<std::uint8_t> other = occupations(second, dimension);
  const auto covariance = [](const std::vector<std::uint8_t>& a,
                             const std::vector<std::uint8_t>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) -
           std::accumulate(a.begin(), a.end(), 0.0) * std::accumulate(b.begin(), b.end(), 0.0) /
               static_cast<double>(a.size());
  };
  return covariance(one, other) /
         std::sqrt(std::max(covariance(one, one) * covariance(other, other), tiny));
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
