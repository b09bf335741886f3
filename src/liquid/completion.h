// The g₂ that theory takes where only S is given.

#pragma once

#include "core/linear_algebra.h"
#include "data/target.h"

namespace pairinv {

/// g₂ from S alone. `curve` is S from k = 0 to `last`; beyond that, S is continued so that g₂ is
/// empty in the core, and, if S ends early, so that its wall is as steep as a liquid's.
RadialTable derive_pair_correlation(const RadialFunction& curve, double last,
                                    const StatePoint& state);

}  // namespace pairinv
