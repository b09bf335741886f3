// Seconds on one fast core, from counts alone. Run lengths are planned with these and never
// with a clock, so that results do not depend on the machine or its load.

#pragma once

#include "sampling/task.h"

namespace pairinv {

struct CostModel {
  explicit CostModel(const SimulationTask& task);

  /// Sweeps between measurements: they take about a third of the time.
  [[nodiscard]] int sample_interval() const;
  [[nodiscard]] double sampled_sweep() const { return sweep + measurement / sample_interval(); }

  /// How much longer a run takes on this kind of processor. It serves only to tell the user.
  static double slowdown();

  double sweep;
  double measurement;
};

}  // namespace pairinv
