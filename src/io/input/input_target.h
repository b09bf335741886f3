#pragma once

#include "data/projection.h"
#include "io/input/input.h"

namespace pairinv {

/// Reads the `target` section into `input`, whose units and state point are already set. Grids are
/// expanded in harmonics; it returns the highest order that the potential is to have.
int read_target(const InputNode& section, const fs::path& folder,
                const std::optional<AnisotropyOptions>& anisotropy, Input& input);

/// The value, which must be one of the keys of `known`.
std::string unit_name(const InputNode& node, const std::map<std::string, double>& known);

}  // namespace pairinv
