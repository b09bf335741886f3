#include "io/trajectories/density_advice.h"

#include <fmt/ranges.h>
#include <cmath>

#include "io/trajectories/frame_units.h"

namespace pairinv {
namespace {

/// A density that is this close may have been rounded, or be that of another run.
constexpr double near_density = 0.05;

/// The causes that account for the difference, within this share of the density.
std::vector<std::string> density_causes(const TrajectoryStatistics& measured,
                                        const TrajectoryOptions& options, double tolerance) {
  const int dimension = measured.state.dimension;
  const double ratio = measured.state.density / options.density;
  std::vector<std::string> causes;
  // A box of the options sets the density whatever the unit.
  if (const std::optional<std::string> unit =
          unit_that_scales(measured.scale, std::pow(ratio, 1.0 / dimension), tolerance / dimension);
      unit && options.box.empty())
    causes.push_back(fmt::format("if the file is in {0}, set `unit: {0}`", *unit));
  std::vector<std::string> types;
  for (const auto& [type, share] : measured.type_shares) {
    if (!type.empty() && std::abs(ratio * share - 1) < tolerance) types.push_back(type);
  }
  if (!types.empty() && options.species.empty())
    causes.push_back(fmt::format("if only one type is meant, set `type: {}`",
                                 printable(fmt::format("{}", fmt::join(types, "` or `type: ")))));
  if (std::abs(ratio * measured.type_shares.at("") - 1) < tolerance)
    causes.push_back(
        fmt::format("yours counts the particles of all types, so if all are meant, {}",
                    options.species.empty() ? "delete `type`" : "list all in `types`"));
  return causes;
}

}  // namespace

std::optional<std::string> density_advice(const TrajectoryStatistics& measured,
                                          const TrajectoryOptions& options, double tolerance) {
  const double gap = std::abs(measured.state.density / options.density - 1);
  if (gap <= tolerance) return std::nullopt;
  const std::string found = fmt::format("the trajectory's is {:.8g}", measured.state.density);
  if (const std::vector<std::string> causes =
          density_causes(measured, options, std::min(near_density, gap / 2));
      !causes.empty())
    return fmt::format("{}: {}. Only otherwise use that density", found, fmt::join(causes, "; "));
  if (gap < near_density)
    return found + (measured.is_open ? "; check its `window`, or use that" : "; use that");

  std::string lengths = "the `unit` of the file";
  if (measured.scale.is_stated) {
    lengths = "that yours is for lengths in " + measured.length_unit;
  } else if (measured.is_open || !options.pixel_size.empty()) {
    lengths = "`pixel_size`, which may differ by axis as the z step of a stack does";
  } else if (options.wanted_unit.empty()) {
    lengths = "that yours is in the unit of the file";
  }
  return fmt::format(
      "{}. A density here is a number of particles, not a mass. Check {}, the types that count{}; "
      "only if all are right, use that density",
      found, lengths,
      measured.is_open      ? ", and the `window`"
      : options.box.empty() ? ""
                            : ", and the `box`");
}

}  // namespace pairinv
