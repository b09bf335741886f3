// Reads the thermodynamic data of a target.

#pragma once

#include <vector>

#include "core/units.h"
#include "data/sets/thermodynamics.h"
#include "io/input/input_node.h"

namespace pairinv {

/// The pressure, the energy and S(0) of a `target` section, as far as it gives them.
std::vector<ThermodynamicDatum> read_thermodynamics(const InputNode& section,
                                                    const StatePoint& state, const Units& units);

}  // namespace pairinv
