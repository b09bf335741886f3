#pragma once

#include "sampling/task.h"

namespace pairinv {

/// The change of βv whose energy a probe sums, at the centres of the bins. For one species in 3D.
inline Perturbation probed_change(const SimulationTask& task, Index probe) {
  const double width = task.plan.bin_width;
  const double pairs = task.state.particles * task.state.density / 2;
  Perturbation change;
  for (int bin = 0; bin < task.plan.bins; ++bin) {
    change.radii.push_back(task.plan.bin_centre(bin));
    change.values.push_back(task.probes(probe, bin) /
                            (pairs * shell_volume(3, bin * width, (bin + 1) * width)));
  }
  return change;
}

}  // namespace pairinv
