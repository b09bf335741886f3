#pragma once

#include "io/input_node.h"
#include "potential/potential.h"

namespace YAML {
class Emitter;
}

namespace pairinv {

/// Reads cutoff, shift, wall, terms and table of a `potential` section. If `complete`, as for a
/// simulation, every value must be there; otherwise those left out stay unset.
Potential read_potential(const InputNode& section, const fs::path& folder, int dimension,
                         bool complete);

/// Writes what read_potential() reads, to the last digit.
void emit_potential(YAML::Emitter& out, const Potential& potential);
std::string potential_to_yaml(const Potential& potential);

}  // namespace pairinv
