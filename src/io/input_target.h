#pragma once

#include "io/input.h"

namespace pairinv {

/// Reads the `target` section into `input`, whose units and state point are already set.
void read_target(const InputNode& section, const fs::path& folder, Input& input);

/// The value, which must be one of the keys of `known`.
std::string unit_name(const InputNode& node, const std::map<std::string, double>& known);

}  // namespace pairinv
