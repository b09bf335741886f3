// The sizes and shares of the moves follow from counts alone, and are frozen before sampling.

#pragma once

#include "sampling/chain/markov_chain.h"

namespace pairinv {

/// The harmonic of the box that is nearest to awaited_wavenumber().
int monitored_harmonic(const StatePoint& state);

/// Gives each move a share that keeps its acceptance measured. A mesh allows no single moves, so it
/// waits until they have taken the chain away from its start.
void try_every_move(MarkovChain& chain, bool has_settled);

/// Runs briefly, and nudges each step towards the acceptance at which it relaxes fastest.
void run_and_tune_steps(MarkovChain& chain, long sweeps);

/// From the chain's counts, and the mean intensity of its monitored waves.
void choose_shares(MarkovChain& chain, double intensity);

}  // namespace pairinv
