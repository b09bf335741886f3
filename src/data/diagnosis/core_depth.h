// The scale of a table, from the depth of its core.

#pragma once

#include <optional>

#include "measure/radial_table.h"

namespace pairinv {

/// A function that tends to 0 has no plateau to show its scale, but an empty core does. For a table
/// that is 1 + c (g₂ - 1) or 1 + c (S - 1), this is c. Nothing unless g₂ has a flat floor inside a
/// steep wall, which S shows only if it reaches far enough.
std::optional<double> core_depth(const RadialTable& table, bool is_structure_factor,
                                 const StatePoint& state);

}  // namespace pairinv
