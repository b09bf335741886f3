#pragma once

#include "liquid/reference_structure.h"

namespace pairinv {

/// Gives each part its direct correlation function and its HNC potential, from g₂ and S.
void solve_hnc(ReferenceStructure& reference);

/// The distance beyond which a channel's HNC potential no longer matters.
double interaction_range(const ReferenceStructure& reference, int channel);

/// The paper's test: the HNC potential crosses zero three times or more.
bool oscillates(const ReferenceStructure& reference, int channel, double range);

/// The mean of h² over that of |βv| in the outer part of the range, for the first channel. c ~ -βv
/// needs it well below 1.
double asymptotic_ratio(const ReferenceStructure& reference, double range);

}  // namespace pairinv
