// Reads the `target` sections.

#pragma once

#include "data/projection.h"
#include "io/input/input.h"

namespace pairinv {

/// Refuses a `target` section with an unknown key.
void allow_target_keys(const InputNode& section);

/// Reads each state's `target` into `input`, whose units and states are already set. Grids are
/// expanded in the harmonics that the first state needs. Returns the highest order that the
/// potential is to have.
int read_targets(const fs::path& folder, const Arrays& arrays,
                 std::optional<AnisotropyOptions> anisotropy, CheckedInput& input);

}  // namespace pairinv
