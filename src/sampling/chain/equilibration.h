// Brings a chain to its steady state.

#pragma once

#include "sampling/chain/markov_chain.h"

namespace pairinv {

/// The intensity of the box's waves nearest to awaited_wavenumber().
double monitored_intensity(const MarkovChain& chain);

enum class Readiness {
  ready,
  drifting,  ///< the task's limit was reached before a steady state
  jammed,    ///< hard cores will not part
  paused
};

/// Runs until no hard cores overlap. Then, within the task's limit, tunes the moves and runs until
/// the energy, the step and the long density waves have lost their drift and have each relaxed
/// several times over. Last, it discards what is left of the task's `equilibration`.
Readiness equilibrate(MarkovChain& chain, const SimulationTask& task, Warmup& warmup);

}  // namespace pairinv
