// The first configuration of a chain.

#pragma once

#include "sampling/task.h"

namespace pairinv {

/// The task's start, with what it leaves open filled in. A small box without positions gets a
/// lattice, and a large one is tiled with a small box that has been equilibrated.
ChainState starting_state(const SimulationTask& task, double range,
                          const std::atomic<bool>* cancel);

}  // namespace pairinv
