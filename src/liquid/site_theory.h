// Theory for the sites of molecules. With the whole S of the sites, which holds the excluded pairs
// too, the linear response has the form that it has for atoms. The HNC potential does not: it is
// far off for chains, so the start is the potential of mean force.
#pragma once

#include "liquid/reference_structure.h"

namespace pairinv {

/// The sites of one molecule of a kind, drawn as if it were alone.
using MoleculeSampler = std::function<std::vector<Vector3>(std::size_t kind)>;

/// Gives each target the Faber-Ziman S of the sites, from its g₂ and from the excluded pairs.
void derive_site_structure(const Channels& channels, const StatePoint& state,
                           const MoleculeSampler& sample, Targets& targets);

/// In place of solve_hnc().
void take_mean_forces(ReferenceStructure& reference);

}  // namespace pairinv
