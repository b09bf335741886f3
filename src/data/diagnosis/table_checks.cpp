#include "data/diagnosis/table_checks.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"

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

void check_length_unit(double neighbour_distance, const char* key, const StatePoint& state) {
  // Wide enough for clusters and open networks, but not for the factor 10 of nm to angstrom.
  constexpr double least_ratio = 0.2;
  constexpr double largest_ratio = 4;
  const double ratio = neighbour_distance / state.spacing();
  if (ratio > least_ratio && ratio < largest_ratio) return;
  throw InputError(key,
                   "its main peak puts neighbours {:.3g} apart, but the density puts them {:.3g} "
                   "apart: nm against angstrom? Give the file's own unit, as in {{file: NAME, "
                   "unit: {}}}, or correct system.density. {}",
                   neighbour_distance, state.spacing(), ratio < 1 ? "nm" : "angstrom",
                   unless_meant);
}

double level_off(RadialTable& table, const char* key, const char* name, double allowance,
                 std::vector<std::string>& notes) {
  // In shares of the range: the plateau, and an earlier window that shows whether it drifts.
  constexpr double plateau_from = 0.6;
  constexpr double earlier_from = 0.45;
  constexpr double earlier_to = 0.85;
  // The level is uncertain by its drift, and by what the window leaves of an oscillation.
  constexpr double drift_weight = 2;
  constexpr double swing_weight = 0.2;
  constexpr double negligible_offset = 2e-4;  // the rounding of a table with four decimals
  constexpr double largest_offset = 0.1;      // more is a wrong column or kind, not a normalisation
  const double end = table.x.back();
  const double level = level_between(table, plateau_from * end, end);
  const double doubt =
      drift_weight * std::abs(level - level_between(table, earlier_from * end, earlier_to * end)) +
      swing_weight * swing_between(table, plateau_from * end, end, level);
  const double offset = level > 1 ? level - 1 : 1 - allowance - level;
  if (!(offset > doubt + negligible_offset)) return 1;
  if (offset > largest_offset) {
    throw InputError(key,
                     "{} levels off at {:.4g}, not at 1. Check its columns and `kind`; to divide "
                     "it by that level, write {{file: NAME, scale: {:.4g}}}",
                     name, level, level);
  }
  for (double& value : table.y) value /= level;
  notes.push_back(
      fmt::format("{} levels off at {:.5f}, not at 1, and was divided by that", name, level));
  return level;
}

}  // namespace pairinv
