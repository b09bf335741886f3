#pragma once

#include <string>

#include "inversion/simulator.h"
#include "statistics/comparison.h"

namespace pairinv {

/// What became of a system that left the fluid state of its target: "collapsed", "froze", ...
/// Empty for a sound one.
std::string diagnose(const Comparison& comparison, const Trial& trial);

}  // namespace pairinv
