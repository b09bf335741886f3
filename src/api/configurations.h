// The frames of a finished run, and the statistics beyond pairs that are measured on them.

#pragma once

#include "api/job.h"

namespace pairinv {

/// One state's last simulation, from which frames are drawn.
struct FrameOrigin {
  SimulationTask task;
  const Ensemble& ensemble;
  const ExperimentSettings& experiment;
};

/// Writes frames.xyz and measures the higher-order statistics, as far as the input asks for them,
/// and writes `results` again with them. `origins` are by state. Throws Interrupted.
void add_configurations(const CheckedInput& input, const std::vector<FrameOrigin>& origins,
                        Job& job, Log& log, Results& results);

}  // namespace pairinv
