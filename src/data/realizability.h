#pragma once

#include <string>
#include <vector>

#include "data/target.h"

namespace pairinv {

/// Throws InputError, naming the condition, if no many-particle system can have this target.
void check_realizability(const Target& target, const StatePoint& state);

/// The rms gap between S and the transform of g₂, beyond what truncation and noise explain.
double fourier_mismatch(const Target& target, const StatePoint& state);

}  // namespace pairinv
