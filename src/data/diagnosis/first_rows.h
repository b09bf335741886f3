// Mistakes that show at r = 0 or k = 0.

#pragma once

#include <optional>
#include <string>

#include "measure/radial_table.h"

// What the first rows of a table show of the way in which it was made. Tables have 8 rows or more.

namespace pairinv {

/// If the first bin of g₂ pairs each particle with itself, clears that and says so.
std::optional<std::string> clear_self_pairs(RadialTable& g2, const StatePoint& state);

/// If the first row of S holds the term at k = 0, or a placeholder, drops it and says so.
std::optional<std::string> drop_forward_scattering(RadialTable& structure);

/// The c of a table that is 1 + c (g₂ - 1), if g₂ has an empty core.
std::optional<double> scale_from_core(const RadialTable& g2, const StatePoint& state);

}  // namespace pairinv
