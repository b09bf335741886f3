// The peak that the bonds of molecules leave in g₂.

#pragma once

#include <string>
#include <vector>

#include "data/target.h"

namespace pairinv {

/// Refuses a g₂ that holds the bonds of molecules, and warns of a peak that may be one.
void check_for_bonds(const Channels& channels, const Targets& targets, const StatePoint& state,
                     std::vector<std::string>& notes);

}  // namespace pairinv
