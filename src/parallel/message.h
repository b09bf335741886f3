#pragma once

#include <string>

#include "sampling/simulation.h"

namespace pairinv {

/// Tasks and results as bytes. Both ends run the same program, so the layout is not a format.
std::string encode(SimulationTask task);
std::string encode(SimulationResult result);
SimulationTask decode_task(const std::string& bytes);
SimulationResult decode_result(const std::string& bytes);

}  // namespace pairinv
