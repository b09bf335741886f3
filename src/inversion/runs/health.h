#pragma once

#include <string>

#include "data/comparison.h"
#include "inversion/runs/simulator.h"

namespace pairinv {

/// What became of a system that left the fluid state of its target: "collapsed", "froze", ...
/// Empty for a sound one.
std::string diagnose(const Comparison& comparison, const Vector& mean,
                     const Diagnostics& diagnostics);

/// Whether both sides of a difference are sound.
inline bool stays_fluid(const Comparison& comparison, const DifferenceResult& sides) {
  return diagnose(comparison, sides.means[0], sides.diagnostics[0]).empty() &&
         diagnose(comparison, sides.means[1], sides.diagnostics[1]).empty();
}

}  // namespace pairinv
