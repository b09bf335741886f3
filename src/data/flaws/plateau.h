#pragma once

#include "data/target.h"

namespace pairinv {

/// Divides the tables of a dense liquid's g₂ by their plateaus, and notes those in their
/// calibration. A plateau that is off by 1/N hides under the oscillations, but it would make the
/// derived S(0) many times too large.
void calibrate_plateaus(const Channels& channels, Targets& targets, const StatePoint& state);

enum class PairCount { squared, distinct, unclear };

/// Whether the g₂ of all `particles` in a box was normalised by N², or by the N(N - 1) distinct
/// pairs. The first is also the answer where the difference would not show in S.
PairCount judge_pair_count(const RadialTable& g2, int particles, const StatePoint& state);

}  // namespace pairinv
