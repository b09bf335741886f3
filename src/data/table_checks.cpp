#include "data/table_checks.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "core/linear_algebra.h"

namespace pairinv {

void keep_rows(RadialTable& table, std::size_t begin, std::size_t end) {
  for (std::vector<double>* column : {&table.x, &table.y, &table.error}) {
    if (!column->empty()) *column = {column->begin() + begin, column->begin() + end};
  }
}

double level_between(const RadialTable& table, double from, double to) {
  constexpr int least_rows = 4;  // fewer do not trace the window
  double sum = 0;
  double weights = 0;
  int rows = 0;
  for (std::size_t i = 1; i < table.x.size(); ++i) {
    if (table.x[i] <= from || table.x[i] >= to) continue;
    const double weight =
        square(std::sin(pi * (table.x[i] - from) / (to - from))) * (table.x[i] - table.x[i - 1]);
    sum += weight * table.y[i];
    weights += weight;
    ++rows;
  }
  return rows >= least_rows ? sum / weights : std::nan("");
}

double swing_between(const RadialTable& table, double from, double to, double level) {
  double swing = 0;
  for (std::size_t i = 0; i < table.x.size(); ++i) {
    if (table.x[i] >= from && table.x[i] <= to)
      swing = std::max(swing, std::abs(table.y[i] - level));
  }
  return swing;
}

std::size_t highest_row(const RadialTable& table, double from) {
  const auto first = std::ranges::lower_bound(table.x, from) - table.x.begin();
  return std::max_element(table.y.begin() + first, table.y.end()) - table.y.begin();
}

std::size_t main_peak(const RadialTable& table, bool is_structure_factor) {
  constexpr double peak_from = 0.02;  // of the range; one pair in a tiny shell can top the peak
  return highest_row(table, is_structure_factor ? 0 : peak_from * table.x.back());
}

bool is_layered(const RadialTable& table, std::size_t peak) {
  constexpr double trough_reach = 1.8;  // in peak positions: short of the second peak
  // A dilute gas or a soft fluid stays between these, or leaves them only by noise.
  constexpr double highest_trough = 0.9;
  constexpr double lowest_peak = 1.4;
  constexpr double standard_errors = 3;
  for (std::size_t i = peak; i < table.x.size() && table.x[i] < trough_reach * table.x[peak]; ++i) {
    if (table.y[i] + standard_errors * table.error_at(table.x[i]) < highest_trough)
      return table.y[peak] > lowest_peak;
  }
  return false;
}

double neighbours_by_peak(const RadialTable& table, bool is_structure_factor,
                          const StatePoint& state) {
  constexpr double main_peak_phase = 7;  // of S in a dense liquid: k times the neighbours' distance
  if (!table.given()) return std::nan("");
  const std::size_t peak = main_peak(table, is_structure_factor);
  if ((is_structure_factor && peak == 0) || !is_layered(table, peak)) return std::nan("");
  return (is_structure_factor ? main_peak_phase / table.x[peak] : table.x[peak]) / state.spacing();
}

void check_main_peak(const RadialTable& table, bool is_structure_factor, const StatePoint& state) {
  // Wide enough for clusters and open networks, but not for the factor 10 of nm to angstrom.
  constexpr double least_ratio = 0.2;
  constexpr double largest_ratio = 4;
  const double ratio = neighbours_by_peak(table, is_structure_factor, state);
  if (!(ratio <= least_ratio || ratio >= largest_ratio)) return;
  throw InputError(is_structure_factor ? structure_key : g2_key,
                   "its main peak puts neighbours {:.3g} apart, but the density puts them {:.3g} "
                   "apart. Check system.density and the length unit",
                   ratio * state.spacing(), state.spacing());
}

void check_function(const RadialTable& total, bool is_structure_factor, const StatePoint& state) {
  // The first ratio is too small for a liquid, and the other function's is within the second of 1.
  constexpr double least_ratio = 0.7;
  constexpr double tolerance = 0.2;
  // A liquid's g₂ starts below this, and its S above it, but below the second.
  constexpr double empty = 0.005;
  constexpr double compressible = 0.5;
  if (!(neighbours_by_peak(total, is_structure_factor, state) < least_ratio &&
        std::abs(neighbours_by_peak(total, !is_structure_factor, state) - 1) < tolerance))
    return;
  const auto inner = to_vector(total.y).head(static_cast<Index>(highest_row(total) / 2 + 1)).eval();
  if (is_structure_factor ? inner.cwiseAbs().maxCoeff() > empty
                          : inner.minCoeff() < empty || inner.maxCoeff() > compressible)
    return;
  throw InputError(is_structure_factor ? structure_key : g2_key,
                   "at this density it has the core and the main peak of {}",
                   is_structure_factor ? "g2, not of S" : "S, not of g2");
}

Level rough_level(const RadialTable& table) {
  // In shares of the range: the plateau, and an earlier window that shows whether it drifts.
  constexpr double plateau_from = 0.6;
  constexpr double earlier_from = 0.45;
  constexpr double earlier_to = 0.85;
  // The level is uncertain by its drift, and by what the window leaves of an oscillation.
  constexpr double drift_weight = 2;
  constexpr double swing_weight = 0.2;
  const double end = table.x.back();
  const double level = level_between(table, plateau_from * end, end);
  const double doubt =
      drift_weight * std::abs(level - level_between(table, earlier_from * end, earlier_to * end)) +
      swing_weight * swing_between(table, plateau_from * end, end, level);
  return {level, doubt};
}

double evident_level(const RadialTable& table, const char* key, const char* name) {
  constexpr double negligible_offset = 2e-4;  // the rounding of a table with four decimals
  const auto [level, doubt] = rough_level(table);
  if (!(std::abs(level - 1) > doubt + negligible_offset)) return 1;
  if (std::abs(level - 1) > largest_level_error) {
    throw InputError(key, "{} levels off at {:.4g}, not at 1. Check its columns and `kind`", name,
                     level);
  }
  return level;
}

double level_off(RadialTable& table, const char* key, const char* name,
                 std::vector<std::string>& notes) {
  const double level = evident_level(table, key, name);
  if (level == 1) return 1;
  for (double& value : table.y) value /= level;
  notes.push_back(
      fmt::format("{} levels off at {:.5f}, not at 1, and was divided by that", name, level));
  return level;
}

}  // namespace pairinv
