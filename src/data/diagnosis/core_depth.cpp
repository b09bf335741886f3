#include "data/diagnosis/core_depth.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/radial_transform.h"
#include "data/table_checks.h"

namespace pairinv {
namespace {

/// The transform of S under a Hann window, as far as the first neighbours.
RadialTable windowed_g2(const RadialTable& structure, const StatePoint& state) {
  constexpr double reach = 2;       // in mean spacings
  constexpr double largest_k = 60;  // in their inverse; further rows add mostly noise
  constexpr int cells = 200;
  const double last = std::min(structure.x.back(), largest_k / state.spacing());
  const std::vector<double> edges = uniform_edges(last / cells, cells);
  const ShellAverager shells(structure, state.dimension);
  const Vector excess = Vector::NullaryExpr(cells, [&](Index i) {
    return (shells.mean(edges[i], edges[i + 1]) - 1) *
           taper((edges[i] + edges[i + 1]) / 2, 0, last);
  });
  const Vector r = Vector::LinSpaced(cells, 1, cells) * reach * state.spacing() / cells;
  const Vector h = shell_transforms(state.dimension, edges, r) * excess /
                   (state.density * std::pow(2 * pi, state.dimension));
  return {to_std(r), to_std(h.array() + 1), {}};
}

std::optional<double> floor_depth(const RadialTable& g2, const StatePoint& state) {
  constexpr double least_peak_distance = 0.3;  // in mean spacings; ripples can be high further in
  // Two shells, in shares of the radius at which the wall has half its height. In a soft core they
  // differ by more than the tolerance.
  constexpr std::array edges{0.5, 0.65, 0.8};
  constexpr double tolerance = 0.05;
  const std::size_t peak =
      highest_row(g2, std::min(least_peak_distance * state.spacing(), g2.x.back()));
  std::size_t foot = peak;
  for (std::size_t i = peak; i > 0 && 2 * g2.x[i] > g2.x[peak]; --i) {
    if (g2.y[i] < g2.y[foot]) foot = i;
  }
  std::size_t wall = foot;
  while (wall < peak && 2 * g2.y[wall] < g2.y[foot] + 1) ++wall;
  if (wall == foot || g2.x.front() > edges[0] * g2.x[wall]) return std::nullopt;
  const ShellAverager shells(g2, state.dimension);
  const auto depth = [&](std::size_t i) {
    return 1 - shells.mean(edges.at(i) * g2.x[wall - 1], edges.at(i + 1) * g2.x[wall - 1]);
  };
  if (!(std::abs(depth(1) - depth(0)) < tolerance * depth(0))) return std::nullopt;
  return (depth(0) + depth(1)) / 2;
}

}  // namespace

std::optional<double> core_depth(const RadialTable& table, bool is_structure_factor,
                                 const StatePoint& state) {
  return floor_depth(is_structure_factor ? windowed_g2(table, state) : table, state);
}

}  // namespace pairinv
