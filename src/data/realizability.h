// Necessary conditions on the pair statistics of any many-particle system, such as S ≥ 0.

#pragma once

#include <string>
#include <vector>

#include "data/target.h"

namespace pairinv {

/// Whether a row of S is further below 0 than its noise can take it.
bool is_clearly_negative(const RadialTable& structure, std::size_t row);

/// Throws InputError, naming the condition, if no many-particle system can have this target.
void check_realizability(const Target& target, const StatePoint& state);

/// The same for a g₂ that steps from 0 to 1 at the `diameter`, whose limit is known exactly.
void check_unit_step(double diameter, const StatePoint& state);

/// The rms gap between S and the transform of g₂, beyond what truncation and noise explain.
double fourier_mismatch(const Target& target, const StatePoint& state);

}  // namespace pairinv
