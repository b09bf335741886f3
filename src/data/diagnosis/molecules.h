// Checks of the data of molecules against their topology. Each throws InputError.
#pragma once

#include "data/distribution.h"
#include "data/target.h"

namespace pairinv {

/// The pairs that are excluded, with each site and itself, are this over N of all N_a N_b.
double excluded_pairs(const Channels& channels, int pair);

/// Refuses distributions, by bonded channel, that the topology cannot have.
void check_distributions(const Topology& topology, const std::vector<Distribution>& distributions,
                         const StatePoint& state);

/// Refuses a g₂ that does not level off at 1, or that counts bonded pairs.
void diagnose_site_pairs(const Channels& channels, const Targets& targets,
                         const std::vector<Distribution>& distributions, const StatePoint& state);

}  // namespace pairinv
