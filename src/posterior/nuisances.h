// The priors of what the data depend on besides the potential.
#pragma once

#include "data/flaws/flaw.h"
#include "posterior/posterior.h"

namespace pairinv {

/// Of a flaw's θ, from the coordinate `first` on.
Block flaw_block(const Flaw& flaw, Index first);

/// States that no one potential fits each get further noise, in the directions that a potential
/// can reach. This is its prior, in units of the noise of one particle in one configuration.
Block discrepancy_block(Index first, Index size);

/// Labels at the lower or the upper edges of their bins, if those are usual. `flaw_block` then has
/// the other cases.
std::vector<Block> rival_blocks(const Flaw& flaw, Index first);

}  // namespace pairinv
