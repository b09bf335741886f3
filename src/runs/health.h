// Whether a simulated system stayed in the fluid state of its target.

#pragma once

#include "data/comparison/comparison.h"
#include "runs/simulator.h"

namespace pairinv {

enum class Fate { fluid, jammed, collapsed, cavitated, phase_separated, froze };

/// As in "the system froze".
const char* fate_name(Fate fate);

Fate fate_of(const Comparison& comparison, const Vector& mean, const Diagnostics& diagnostics);

/// Whether both sides of a difference are sound.
inline bool stays_fluid(const Comparison& comparison, const DifferenceResult& sides) {
  return fate_of(comparison, sides.means[0], sides.diagnostics[0]) == Fate::fluid &&
         fate_of(comparison, sides.means[1], sides.diagnostics[1]) == Fate::fluid;
}

}  // namespace pairinv
