// Builds a liquid of molecules from nothing.

#pragma once

#include <atomic>

#include "core/random.h"
#include "sampling/task.h"

namespace pairinv {

/// Each molecule grows site by site at a random place, and a rising wall then parts their overlaps.
std::vector<Point> grown_liquid(const SimulationTask& task, RandomStream& random,
                                const std::atomic<bool>* cancel);

}  // namespace pairinv
