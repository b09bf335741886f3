// Reads the scattering lengths of a pattern.

#pragma once

#include "io/input/target_context.h"

namespace pairinv {

/// The scattering length of each species, from the `lengths` of the `node` of one pattern, or else
/// from the species' names.
std::vector<RadialFunction> read_lengths(const InputNode& node, Radiation radiation,
                                         const TargetContext& context);

}  // namespace pairinv
