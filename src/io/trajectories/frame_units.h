// The unit of length of a trajectory.

#pragma once

#include <optional>
#include <string>

#include "io/trajectories/trajectory.h"

namespace pairinv {

/// Files may be in this unit, though no input is.
inline constexpr const char* metre = "m";

/// The length of one unit in another.
double length_ratio(const std::string& unit, const std::string& other);

/// The `unit` with which all lengths would come out `factor` times as long, within this share.
/// Nothing if the file names its own.
std::optional<std::string> unit_that_scales(const FrameScale& scale, double factor,
                                            double tolerance);

}  // namespace pairinv
