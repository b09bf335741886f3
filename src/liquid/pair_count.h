#pragma once

#include "data/target.h"

// Programs divide the pairs in a box of N by N², as pairinv does, or by N(N - 1). The plateau of g₂
// is then 1 - S(0)/N, or higher by 1/N. That is enough to make a liquid seem near-critical.

namespace pairinv {

enum class PairCount { squared, distinct, unclear };

/// Of the g₂ of all `particles`. The first is also the answer where the difference cannot matter.
PairCount judge_pair_count(const RadialTable& g2, int particles, const StatePoint& state);

/// Those of the particles that form this pair with themselves; 0 for an unlike pair.
int alike_particles(const Channels& channels, int pair, int particles);

/// From N(N - 1) to N², for a pair of `alike` particles.
void normalise_by_square(RadialTable& g2, int alike);

}  // namespace pairinv
