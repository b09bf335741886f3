#pragma once

#include "sampling/markov_chain.h"

namespace pairinv {

/// The intensity of the longest density wave worth waiting for. In a large box the longer ones
/// take a time that grows as L² and carry no weight in any other measurement.
double monitored_intensity(const MarkovChain& chain);

/// Runs until no hard cores overlap. Returns false if they will not part.
bool remove_overlaps(MarkovChain& chain);

/// Tunes the step and the share of jumps, and runs until the energy, the step and the longest
/// density wave have lost their drift and have each relaxed several times over. Returns false
/// if `limit` sweeps were not enough.
bool equilibrate(MarkovChain& chain, long limit);

}  // namespace pairinv
