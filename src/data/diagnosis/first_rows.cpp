#include "data/diagnosis/first_rows.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/linear_algebra.h"
#include "data/table_checks.h"

namespace pairinv {

std::optional<std::string> clear_self_pairs(RadialTable& g2, const StatePoint& state) {
  // No cluster is so much narrower than a bin. Stray pairs there give far less than one neighbour.
  constexpr double least_spike = 3;
  constexpr double least_neighbours = 0.3;
  const double width = g2.x[1] - g2.x[0];
  const double neighbours =
      state.density * ball_volume(state.dimension, width) * (g2.y[0] - g2.y[1]);
  if (g2.x[0] > width * (1 + rounding_margin) || neighbours < least_neighbours ||
      g2.y[0] < least_spike * std::max({std::abs(g2.y[1]), std::abs(g2.y[2]), 1.0}))
    return std::nullopt;
  const double spike = g2.y[0];
  g2.y[0] = g2.y[1];
  if (!g2.error.empty()) g2.error[0] = g2.error[1];
  return fmt::format(
      "the first bin, with g2 = {:.4g}, pairs each particle with itself; it was set to the next",
      spike);
}

std::optional<std::string> drop_forward_scattering(RadialTable& structure) {
  // A row at k = 0 is out of line if it misses the trend of the next ones by so many of their steps
  // and errors. A shell that only includes k = 0 must stand out by a factor.
  constexpr double out_of_line = 5;
  constexpr double least_jump = 0.02;
  constexpr double least_spike = 10;
  const std::vector<double>& y = structure.y;
  const double trend =
      std::abs(y[2] - y[1]) + std::abs(y[3] - y[2]) + structure.error_at(structure.x[1]);
  const bool is_jump =
      structure.x[0] == 0 && std::abs(y[0] - y[1]) > out_of_line * trend + least_jump;
  const bool is_spike = 2 * structure.x[0] < structure.x[1] &&
                        y[0] > least_spike * std::max(y[1], 1.0) && y[1] < least_spike * y[3];
  if (!is_jump && !is_spike) return std::nullopt;
  const std::string note = fmt::format(
      "the first row, S = {:.4g}, holds the term at k = 0 and not the limit of S; it was left out",
      y[0]);
  keep_rows(structure, 1, y.size());
  return note;
}

std::optional<double> scale_from_core(const RadialTable& g2, const StatePoint& state) {
  // Ripples near the origin can be high; beyond this many spacings, the first peak is the first
  // place where r (g₂ - 1) reaches this share of its maximum.
  constexpr double least_peak_distance = 0.3;
  constexpr double peak_share = 0.3;
  // The core ends at this share of the foot of the wall. Its two halves must agree so well.
  constexpr double core_share = 0.9;
  constexpr double tolerance = 0.12;
  constexpr Index fewest_rows = 6;
  const Eigen::ArrayXd r = to_vector(g2.x);
  const Eigen::ArrayXd reduced = r * (to_vector(g2.y).array() - 1);
  const Eigen::ArrayXd outer = (r > least_peak_distance * state.spacing()).select(reduced, 0);
  Index peak = 0;
  const double highest = outer.maxCoeff();
  while (peak < r.size() && outer[peak] <= peak_share * highest) ++peak;
  if (peak < fewest_rows || peak == r.size()) return std::nullopt;
  Index foot = 0;
  outer.head(peak).minCoeff(&foot);
  const Index rows = (r < core_share * r[foot]).count();
  if (rows < fewest_rows) return std::nullopt;
  const auto slope = [&](Index from, Index to) {
    return -(r * reduced).segment(from, to - from).sum() /
           r.segment(from, to - from).square().sum();
  };
  const Index split = 2 * rows / 3;
  const double scale = slope(0, rows);
  if (!(std::abs(slope(0, split) - slope(split, rows)) < tolerance * scale)) return std::nullopt;
  return scale;
}

}  // namespace pairinv
