// What g₂ says about the closest approach.

#pragma once

#include "data/target.h"

namespace pairinv {

struct ShortDistance {
  double hard_core = 0;         ///< the diameter, if g₂ starts with a jump
  bool core_is_exact = false;   ///< the jump lies on a bin edge
  double core_error = 0;        ///< if the jump lies somewhere between two points
  double wall = 0;              ///< below it g₂ is too small to constrain v; 0 for a soft core
  double structure_length = 0;  ///< the mean spacing, or the particle size in a dilute gas
};

ShortDistance inspect_short_distance(const RadialTable& g2, const StatePoint& state);

}  // namespace pairinv
