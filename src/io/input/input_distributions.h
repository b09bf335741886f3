// The distributions within molecules that a target gives.
#pragma once

#include "io/input/target_context.h"

namespace pairinv {

/// Reads `bonds`, `angles` and `dihedrals` of the target's `section`, after its other data.
void read_distributions(const InputNode& section, TargetContext& context);

/// Refuses the data that molecules cannot be fitted to.
void check_molecular_target(const InputNode& section, const Topology& topology);

/// A channel that is held needs no data; it is measured on the bins that its potential fills.
void complete_distributions(const InputNode& root, Settings& settings);

}  // namespace pairinv
