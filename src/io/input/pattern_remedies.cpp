// A remedy is only offered after the pattern has passed its checks with it. Many wrong readings
// pass too, so the empty core chooses among them where it shows.

#include "io/input/pattern_remedies.h"

#include <fmt/ranges.h>

#include <cmath>

#include "data/diagnosis/pattern.h"

namespace pairinv {
namespace {

/// A smaller error of the scale is estimated with the potential.
constexpr double tolerated_scale = 0.15;
/// The pattern of a liquid sinks below this at small Q.
constexpr double shallowest_pattern = 0.7;

struct PatternReading {
  PatternOptions options;
  std::string advice;
  bool needs_core = false;  ///< it is too far-fetched to be offered unless the core confirms it
};

std::vector<PatternReading> other_readings(const TotalScattering& total,
                                           const PatternOptions& given,
                                           const TargetContext& context) {
  constexpr std::array meanings{"are in barn, or in electrons squared", "were divided by <b>^2",
                                "were divided by <b^2>"};
  std::vector<PatternReading> readings;
  if (misses_main_peak(total.table, context.experiment.state)) {
    for (const char* unit : {"angstrom", "nm"}) {
      if (context.units.reduced()) break;
      readings.push_back({given, fmt::format("`unit: {}`", unit)});
      readings.back().options.table.length_unit = unit;
    }
    return readings;
  }
  if (given.follows_source) return readings;
  // For one species the two means are the same.
  const std::size_t count = context.experiment.channels.is_mixture() ? 3 : 2;
  for (std::size_t i = 0; i < count; ++i) {
    PatternOptions options{given.table, static_cast<Normalisation>(i)};
    const std::string key = fmt::format("`normalisation: {}`", normalisation_names.at(i));
    if (options.normalisation != total.normalisation)
      readings.push_back({options, fmt::format("{}, if its values {}", key, meanings.at(i))});
    options.table.quantity = Quantity::reduced_structure;
    readings.push_back(
        {options, fmt::format("`kind: QF` and {}, if it holds Q (S - 1)", key), true});
  }
  return readings;
}

/// Empty unless a smooth background at small Q can explain the pattern.
std::string droop_advice(TotalScattering total, const TargetContext& context) {
  const ExperimentSettings& experiment = context.experiment;
  const std::optional<double> end = end_of_droop(total, experiment.state);
  total.calibration.background = Stated{0, 1 / std::numbers::sqrt3};
  if (!end || find_fault(total, experiment.channels, experiment.state)) return "";
  constexpr double margin = 1.005;  // for the rounding
  return fmt::format(
      "`calibration: {{background: [-1, 1]}}`, if it has a background at small Q, as inelastic "
      "scattering leaves. That fits the background, whereas `range: [{:.3g}, {:.3g}]` also passes "
      "but drops only its worst rows",
      margin * *end, margin * total.table.x.back());
}

}  // namespace

std::string pattern_remedy(const TotalScattering& total, const PatternOptions& options,
                           const std::function<TotalScattering(const PatternOptions&)>& reread,
                           const TargetContext& context) {
  const Channels& channels = context.experiment.channels;
  const StatePoint& state = context.experiment.state;
  std::vector<PatternReading> readings = other_readings(total, options, context);
  const std::optional<double> scale = scale_by_core(total, channels, state);
  if (scale) {
    const double stated = *scale * (options.table.scale > 0 ? options.table.scale : 1);
    readings.push_back(
        {options, fmt::format("`scale: {:.3g}`, which empties its core; but first check `lengths` "
                              "and the density",
                              stated)});
    readings.back().options.table.scale = stated;
  }
  std::vector<std::string> confirmed;
  std::vector<std::string> possible;
  for (const PatternReading& reading : readings) {
    try {
      const TotalScattering other = reread(reading.options);
      if (find_fault(other, channels, state)) continue;
      const std::optional<double> own = scale_by_core(other, channels, state);
      if (own && std::abs(*own - 1) < tolerated_scale) confirmed.push_back(reading.advice);
      if (!own && !reading.needs_core && std::ranges::min(other.table.y) < shallowest_pattern)
        possible.push_back(reading.advice);
    } catch (const InputError&) {
      continue;  // it cannot be read so
    }
  }
  if (!confirmed.empty()) return "It passes all checks with " + confirmed.front();
  if (std::string droop = droop_advice(total, context); !droop.empty())
    possible.push_back(std::move(droop));
  if (possible.empty())
    return "Also check `lengths` and `normalisation`. If it is meant so, set target.diagnose: "
           "false";
  return fmt::format("If `lengths` is right, it passes all checks with {}",
                     fmt::join(possible, "; or with "));
}

}  // namespace pairinv
