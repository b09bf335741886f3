// Explains a density that differs from that of the frames.

#pragma once

#include "io/trajectories/trajectory.h"

namespace pairinv {

/// Why the frames may have another density than that of the options, and what to do. Nothing if
/// they agree within this share.
std::optional<std::string> density_advice(const TrajectoryStatistics& measured,
                                          const TrajectoryOptions& options, double tolerance);

}  // namespace pairinv
