// Reads `states` and `system`.

#pragma once

#include <vector>

#include "io/input/input.h"

namespace pairinv {

/// The entries of `states`, or else the root, which then is the one state.
std::vector<const InputNode*> state_nodes(const InputNode& root);

/// Reads the name, the `system` and the weight of each state into `settings.experiments`, and all
/// their species into `settings.channels`. The units are already set.
void read_states(const InputNode& root, const fs::path& folder, CheckedInput& input);

}  // namespace pairinv
