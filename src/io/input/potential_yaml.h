// The terms of one channel, from and to YAML.

#pragma once

#include "core/units.h"
#include "io/input/input_node.h"
#include "model/potential.h"

namespace YAML {
class Emitter;
}

namespace pairinv {

/// Where the tables of a potential lie, and the units that they are converted to.
struct TableFolder {
  fs::path path;
  Units units;
  std::map<std::string, std::string> in_memory{};  ///< their text, by name
};

/// Reads cutoff, shift, wall, terms and table of a `potential` section. If `complete`, as for a
/// simulation, every value must be there; otherwise those left out stay unset. The section
/// `outer` supplies a cutoff and a shift that this one lacks. A `bonded` potential has no cutoff.
Potential read_potential(const InputNode& section, const TableFolder& folder, int dimension,
                         bool complete, const InputNode& outer = {},
                         std::optional<Coordinate> bonded = {});

/// Writes what read_potential() reads, to the last digit, into a map that is open.
void emit_potential(YAML::Emitter& out, const Potential& potential);

}  // namespace pairinv
