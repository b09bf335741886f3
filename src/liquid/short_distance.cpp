#include "liquid/short_distance.h"

#include <algorithm>
#include <cmath>

#include "data/target.h"

namespace pairinv {
namespace {

/// Some closed forms give a point on the jump itself the mean of both sides.
bool is_half(double share) {
  constexpr double tolerance = 0.07;
  return std::abs(share - 0.5) < tolerance;
}

/// Row `first` is the first that is not empty.
void detect_hard_core(const RadialTable& g2, std::size_t first, ShortDistance& result) {
  // A soft wall grows severalfold from row to row; a jump is complete within one row.
  constexpr double least_contact_value = 0.03;
  constexpr double least_ratio_of_rows = 0.8;
  // The first bin counts as full at this share of its extrapolated value, less an allowance for
  // noise. That is capped, so that large errors do not move the core to a bin edge.
  constexpr double full_share = 0.95;
  constexpr double standard_errors = 6;
  constexpr double largest_allowance = 0.1;
  if (!g2.given() || first + 2 >= g2.y.size()) return;
  const double second = g2.y[first + 1];
  const double third = g2.y[first + 2];
  if (second < least_contact_value || second < least_ratio_of_rows * third || third <= 0) return;
  // On coarse rows a wall can look so too, but its rise slows down at once, as no jump's does.
  constexpr double rising_ratio = 0.95;
  if (first + 3 < g2.y.size() && second < rising_ratio * third &&
      second * g2.y[first + 3] < least_ratio_of_rows * third * third)
    return;
  const double width = g2.spacing();
  if (!g2.averaged) {
    // A point lies inside a core or outside it. One half-way up is on a wall, unless the rows are
    // too fine for that; it is then a bin that was labelled by its edge.
    constexpr double finest_wall_step = 0.04;
    if (g2.y[first] < least_ratio_of_rows * second && width > finest_wall_step * g2.x[first] &&
        !is_half(g2.y[first] / second))
      return;
    result.hard_core = first == 0 ? g2.x[0] : (g2.x[first - 1] + g2.x[first]) / 2;
    result.core_error = first == 0 ? 0 : (g2.x[first] - g2.x[first - 1]) / std::sqrt(12.0);
    return;
  }
  const double filled = g2.y[first] / (second * second / third);
  const double error = g2.error_at(g2.x[first]) / second;
  result.core_is_exact = filled > full_share - std::min(standard_errors * error, largest_allowance);
  result.hard_core = g2.x[first] + width * (0.5 - (result.core_is_exact ? 1 : filled));
}

}  // namespace

ShortDistance inspect_short_distance(const RadialTable& g2, const StatePoint& state) {
  // A row constrains v if g₂ exceeds both this, where βv is about 7, and its own noise.
  constexpr double least_sampled_g2 = 1e-3;
  constexpr double standard_errors = 2;
  constexpr double empty_g2 = 1e-4;           // a row below this may lie in a hard core
  constexpr double origin_half_rows = 3;      // up to the second row's centre, r is as good as 0
  constexpr double least_soft_core_g2 = 0.1;  // below it, the first row holds too few pairs
  // A contact this far out, as a share of the rise, means that the particles have a size.
  constexpr double least_contact_over_rise = 0.5;
  ShortDistance result;
  result.structure_length = state.spacing();
  const double highest = *std::max_element(g2.y.begin(), g2.y.end());
  std::size_t rise = 0;
  while (g2.y[rise] < rise_height * std::min(highest, 1.0)) ++rise;
  // Walking inwards from the rise passes over stray counts deeper in the core.
  std::size_t first = rise;
  while (first > 0 && g2.y[first - 1] > std::max(least_sampled_g2,
                                                 standard_errors * g2.error_at(g2.x[first - 1])))
    --first;

  const double half_row = g2.spacing() / 2;
  const bool starts_at_origin = g2.x.front() < origin_half_rows * half_row;
  if (first > 0 || !starts_at_origin) {
    if (first > 0 ? g2.y[first - 1] < empty_g2 : g2.averaged) detect_hard_core(g2, first, result);
    if (result.hard_core < origin_half_rows * half_row) result.hard_core = result.core_error = 0;
    result.wall = result.hard_core > 0 ? 0 : std::max(g2.x[first] - half_row, half_row);
  } else if (g2.y.front() < least_soft_core_g2) {
    result.wall = 2 * half_row;
  }
  const double contact = std::max(result.hard_core, result.wall);
  if (contact > least_contact_over_rise * g2.x[rise])
    result.structure_length = neighbour_distance(g2.x[rise], state);
  return result;
}

}  // namespace pairinv
