#include "io/trajectories/frame_units.h"

#include <cmath>

#include "core/units.h"

namespace pairinv {

double length_ratio(const std::string& unit, const std::string& other) {
  const auto metres = [](const std::string& name) {
    return name == metre ? 1 : length_units().at(name);
  };
  return metres(unit) / metres(other);
}

std::optional<std::string> unit_that_scales(const FrameScale& scale, double factor,
                                            double tolerance) {
  if (scale.is_stated || scale.unit.empty() || std::abs(factor - 1) < tolerance)
    return std::nullopt;
  std::optional<std::string> found;
  for (const auto& [name, metres] : length_units()) {
    // Of several names, the longest is the plainest.
    if (std::abs(length_ratio(name, scale.unit) / factor - 1) < tolerance &&
        name.size() > found.value_or("").size())
      found = name;
  }
  return found;
}

}  // namespace pairinv
