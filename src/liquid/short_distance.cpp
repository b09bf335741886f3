#include "liquid/short_distance.h"

#include <algorithm>

namespace pairinv {
namespace {

/// Row `first` is the first that is not empty.
void detect_hard_core(const RadialTable& g2, std::size_t first, ShortDistance& result) {
  if (!g2.given() || first + 2 >= g2.y.size()) return;
  const double second = g2.y[first + 1];
  const double third = g2.y[first + 2];
  // A soft wall grows severalfold from row to row; a jump is complete within one row.
  if (second < 0.03 || second < 0.8 * third || third <= 0) return;
  const double width = g2.spacing();
  if (!g2.averaged) {
    result.hard_core = first == 0 ? g2.x[0] : (g2.x[first - 1] + g2.x[first]) / 2;
    return;
  }
  const double filled = g2.y[first] / (second * second / third);
  const double error = g2.error_at(g2.x[first]) / second;
  result.core_is_exact = filled > 0.95 - std::min(6 * error, 0.1);
  result.hard_core = g2.x[first] + width * (0.5 - (result.core_is_exact ? 1 : filled));
}

}  // namespace

ShortDistance inspect_short_distance(const RadialTable& g2, const StatePoint& state) {
  ShortDistance result;
  result.structure_length = state.spacing();
  const double highest = *std::max_element(g2.y.begin(), g2.y.end());
  std::size_t rise = 0;
  while (g2.y[rise] < 0.5 * std::min(highest, 1.0)) ++rise;
  // Walking inwards from the rise passes over stray counts deeper in the core.
  std::size_t first = rise;
  while (first > 0 && g2.y[first - 1] > std::max(1e-3, 2 * g2.error_at(g2.x[first - 1]))) --first;

  const double half_row = g2.spacing() / 2;
  const bool starts_at_origin = g2.x.front() < 3 * half_row;
  if (first > 0 || !starts_at_origin) {
    if (first > 0 ? g2.y[first - 1] < 1e-4 : g2.averaged) detect_hard_core(g2, first, result);
    if (result.hard_core < 3 * half_row) result.hard_core = 0;
    result.wall = result.hard_core > 0 ? 0 : std::max(g2.x[first] - half_row, half_row);
  } else if (g2.y.front() < 0.1) {
    result.wall = 2 * half_row;
  }
  const double contact = std::max(result.hard_core, result.wall);
  if (contact > 0.5 * g2.x[rise]) {
    result.structure_length = std::min(result.structure_length, 1.25 * g2.x[rise]);
  }
  return result;
}

}  // namespace pairinv
