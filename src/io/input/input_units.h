// Reads the names of units.

#pragma once

#include "core/units.h"
#include "io/input/input_node.h"

namespace pairinv {

/// The names under which the value is in length_units() and energy_units().
std::string length_unit(const InputNode& node);
std::string energy_unit(const InputNode& node);

/// The `unit` among a file's options; empty if there is none.
std::string file_unit(const InputNode& options, const Units& units);

}  // namespace pairinv
