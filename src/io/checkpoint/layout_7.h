// The layout of checkpoints of format 7: that of format 6, but for the types listed here. It is
// frozen too.

#pragma once

#include "io/checkpoint/layout_5.h"

namespace pairinv {

struct Layout7 : Layout5 {
  using Layout5::fields;

  static void fields(auto& field, ExperimentState& experiment) {
    Layout5::fields(field, experiment);
    field("probed_directions", experiment.slopes.probed.directions);
    field("probed_variances", experiment.slopes.probed.variances);
    field("longer_series", experiment.longer.series);
    field("longer_sweeps", experiment.longer.sweeps);
    field("sides", experiment.slopes.sides);
  }

  static void fields(auto& field, PooledRun& run) {
    field("profile", run.profile);
    field("residual", run.residual);
    field("sweeps", run.sweeps);
  }

  static void fields(auto& field, OptimizerMemory& memory) {
    Layout5::fields(field, memory);
    field("has_differences", memory.has_differences);
  }
};

}  // namespace pairinv
