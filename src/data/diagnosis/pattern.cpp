#include "data/diagnosis/pattern.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "data/diagnosis/core_depth.h"
#include "data/table_checks.h"

// Wavenumbers are in inverse mean spacings.

namespace pairinv {
namespace {

/// A pattern must start before the main peak, and end after it.
constexpr double main_peak_wavenumber = 7;

/// Whether a row is further below 0 than the flaws can take it.
bool is_too_low(const TotalScattering& total, std::size_t row, const StatePoint& state) {
  constexpr double lowest_total = -0.25;
  constexpr double first_judged_wavenumber = 1;  // the first rows are often worse
  const RadialTable& table = total.table;
  const Stated background = total.calibration.background.value_or(Stated{});
  const double lower_bound = background.value - std::numbers::sqrt3 * background.error;
  return table.x[row] * state.spacing() >= first_judged_wavenumber &&
         table.y[row] + 3 * table.error_at(table.x[row]) <=
             lowest_total + std::min(lower_bound, 0.0);
}

/// Whether the user's values swing as S does, although that is next to nothing in their unit.
bool seems_normalised(const TotalScattering& total, const Channels& channels,
                      const StatePoint& state) {
  constexpr double flat_swing = 0.1;
  constexpr double least_swing_of_s = 0.5;
  constexpr double largest_swing_of_s = 8;  // also of k (S - 1)
  const double peak = main_peak_wavenumber / state.spacing();
  const double swing = swing_between(total.table, 0, peak, 1);
  const double given = swing / total.unit(channels, peak);
  return total.normalisation == Normalisation::none && swing < flat_swing &&
         given > least_swing_of_s && given < largest_swing_of_s;
}

}  // namespace

double outer_level(const RadialTable& table) {
  constexpr double outer_share = 0.4;
  return level_between(table, (1 - outer_share) * table.x.back(), table.x.back());
}

bool misses_main_peak(const RadialTable& table, const StatePoint& state) {
  constexpr double closest_neighbours = 0.2;  // in mean spacings; 1/nm for 1/Å gives 0.1
  const double peak = main_peak_wavenumber / state.spacing();
  return table.x.front() > peak || table.x.back() < peak ||
         neighbours_by_peak(table, true, state) < closest_neighbours;
}

std::optional<std::string> find_fault(const TotalScattering& total, const Channels& channels,
                                      const StatePoint& state) {
  const RadialTable& table = total.table;
  if (misses_main_peak(table, state)) {
    return fmt::format(
        "Q runs from {:.3g} to {:.3g}, but at this density the main peak lies near {:.3g}; check "
        "`unit` and the density",
        table.x.front(), table.x.back(), main_peak_wavenumber / state.spacing());
  }
  if (const double offset = outer_level(table) - 1; std::abs(offset) > largest_level_offset) {
    return fmt::format(
        "it levels off at {:.3g} times the self-scattering, but F must tend to 0; subtract the "
        "self-scattering, or give `normalisation`",
        offset);
  }
  if (seems_normalised(total, channels, state))
    return "its values are of order 1, far below the self-scattering; give `normalisation`";
  for (std::size_t i = 0; i < table.x.size(); ++i) {
    if (!is_too_low(total, i, state)) continue;
    return fmt::format(
        "not realizable: at Q = {:.3g}, F is {:.3g} times the self-scattering, and cannot be below "
        "-1 times",
        table.x[i], table.y[i] - 1);
  }
  return std::nullopt;
}

std::optional<double> scale_by_core(const TotalScattering& total, const Channels& channels,
                                    const StatePoint& state) {
  const double expected = total.core_depth(channels);
  const std::optional<double> depth =
      expected > 0 ? core_depth(total.table, true, state) : std::nullopt;
  return depth ? std::optional(*depth / expected) : std::nullopt;
}

std::optional<double> end_of_droop(const TotalScattering& total, const StatePoint& state) {
  const std::vector<double>& k = total.table.x;
  std::size_t end = k.size();
  while (end > 0 && !is_too_low(total, end - 1, state)) --end;
  if (end == 0 || end == k.size() || k[end] * state.spacing() > main_peak_wavenumber)
    return std::nullopt;
  return k[end];
}

}  // namespace pairinv
