// Reads `target.trajectory.mapping`.

#pragma once

#include "io/input/input_node.h"
#include "io/trajectories/molecule_options.h"

namespace pairinv {

/// By kind. Files are found in `folder`.
std::vector<KindMapping> read_mappings(const InputNode& node, const fs::path& folder,
                                       const Channels& channels);

}  // namespace pairinv
