#pragma once

#include <string>
#include <vector>

#include "statistics/target.h"

namespace pairinv {

/// Throws InputError, naming the condition, if no many-particle system can have this target.
/// Returns warnings about a target that is possible but suspect.
std::vector<std::string> check_realizability(const Target& target, const StatePoint& state);

}  // namespace pairinv
