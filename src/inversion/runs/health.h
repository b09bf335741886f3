#pragma once

#include <string>

#include "data/comparison.h"
#include "inversion/runs/simulator.h"

namespace pairinv {

/// What became of a system that left the fluid state of its target: "collapsed", "froze", ...
/// Empty for a sound one.
std::string diagnose(const Comparison& comparison, const Ensemble& ensemble);

}  // namespace pairinv
