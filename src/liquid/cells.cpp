#include "liquid/cells.h"

#include <algorithm>
#include <cmath>

#include "core/radial_transform.h"

namespace pairinv {
namespace {

/// In structure lengths: a wall of exponent 12 rises by 1 kT in about two such cells.
constexpr double finest_cell = 0.025;
/// What stands in for the rows of a table of points.
constexpr double usual_row = 0.02;
/// Cells first widen this far beyond two structure lengths, past the second shell.
constexpr double widening_delay = 0.2;

}  // namespace

std::vector<double> cell_edges(const RadialTable& g2, const ShortDistance& short_distance,
                               const std::vector<double>& cores, double reach, double widest) {
  const double length = short_distance.structure_length;
  // Fine cells subdivide the rows of a histogram, or join whole ones.
  const double row = g2.averaged ? g2.spacing() : usual_row * length;
  const double fine = row >= finest_cell * length ? row / std::ceil(row / (finest_cell * length))
                                                  : row * std::floor(finest_cell * length / row);
  std::vector<double> edges{0};
  if (const double core = short_distance.hard_core; core > 0) {
    const double cells = std::ceil(core / fine - rounding_margin);
    edges = uniform_edges(core / cells, static_cast<int>(cells));
  }
  while (edges.back() < reach) {
    const double widening = std::clamp(std::floor(edges.back() / length - widening_delay), 1.0,
                                       std::max(widest / fine, 1.0));
    edges.push_back(edges.back() + fine * widening);
  }
  for (const double core : cores)
    *std::ranges::min_element(edges, {}, [&](double edge) { return std::abs(edge - core); }) = core;
  return edges;
}

Vector cell_means(const Target& target, bool is_radial, double contact, double deficit,
                  const std::vector<double>& edges, int dimension) {
  const ShellAverager g2(target.g2, dimension, is_radial ? 1 : 0);
  const double plateau = plateau_level(deficit, target.g2.derived ? 0 : target.particles);
  return Vector::NullaryExpr(std::ssize(edges) - 1, [&](Index i) {
    if (edges[i + 1] <= contact * (1 + rounding_margin)) return 0.0;
    const double mean = g2.mean(edges[i], edges[i + 1]) / (edges[i + 1] <= g2.end() ? plateau : 1);
    return is_radial ? std::max(mean, 0.0) : mean;
  });
}

}  // namespace pairinv
