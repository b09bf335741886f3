// Draws independent configurations from finished chains.

#pragma once

#include <functional>
#include <span>

#include "runs/simulator.h"

namespace pairinv {

/// The sweeps after which a chain of the ensemble has a new configuration.
long frame_interval(const Ensemble& ensemble);

/// Lets the chains go on, and hands over `count` configurations that are `interval` sweeps apart,
/// in an order that does not depend on the ranks. A process that is no equilibrium needs no chains.
/// Only one configuration of each chain is in memory.
void draw_frames(Executor& executor, SimulationTask task, std::span<const ChainState> chains,
                 long count, long interval,
                 const std::function<void(std::span<const Point>)>& receive);

}  // namespace pairinv
