#include "kernels/pair_table.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/geometry.h"

namespace pairinv {
namespace {

/// Covers float rounding of r², so that no pair is closer than the core in exact arithmetic.
constexpr double core_slack = 1e-6;

/// Keeps huge values inside a float while they still grow, so overlapping particles part.
double compress(double value) {
  constexpr double knee = 1e4;          // kT; far above any energy that is sampled
  constexpr double huge = 1e300;        // stands for infinity
  if (std::isnan(value)) value = huge;  // inf - inf, where two steep terms meet near r = 0
  const double size = std::min(std::abs(value), huge);
  return size <= knee ? value : std::copysign(knee * (1 + std::log(size / knee)), value);
}

}  // namespace

PairTable::PairTable(const RadialFunction& function, double range, double core, double box_length)
    : range_squared(static_cast<float>(square(range / box_length * fixed_point_box))),
      to_u(1 / range_squared),
      core_u(static_cast<float>(square(core / range) * (1 + core_slack))),
      overlap_fall(core > 0 ? overlap_slope / core_u : 0) {
  constexpr double inside_range = 1 - 1e-12;  // the last edge takes the value before the cutoff
  constexpr double inside_core = 0.99;        // level from here in, clear of the segment at contact
  const auto at = [&](double u) {
    return compress(function(std::max(range * std::sqrt(u) * inside_range, inside_core * core)));
  };
  const auto made = std::make_shared<std::vector<Segment>>();
  double left = at(edge(0));
  for (std::uint32_t i = 0; edge(i) < 1; ++i) {
    const double right = at(edge(i + 1));
    const double middle = at((edge(i) + edge(i + 1)) / 2);
    // Lifting the chord by 2/3 of its sag (Simpson) removes the bias of linear interpolation.
    const double lift = 2 * (middle - (left + right) / 2) / 3;
    made->push_back({static_cast<float>(left + lift),
                     static_cast<float>((right - left) / (edge(i + 1) - edge(i)))});
    left = right;
  }
  made->push_back({0, 0});
  segments = {made, made->data()};
}

double PairTable::wall_u(double energy) const {
  for (std::uint32_t i = index_of(1); i-- > 0 && edge(i) > core_u;) {
    if (line(i, edge(i)) > energy) return edge(i);
  }
  return core_u;
}

}  // namespace pairinv
