// One simulation from its start to its blocks of measurements.

#pragma once

#include <atomic>

#include "sampling/task.h"

namespace pairinv {

/// A pure function of the task, apart from the timings. Throws Interrupted once `cancel` is set.
SimulationResult simulate(const SimulationTask& task, const std::atomic<bool>* cancel = nullptr);

}  // namespace pairinv
