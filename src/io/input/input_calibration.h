// Reads what the input states of the flaws of a table.

#pragma once

#include <string>
#include <vector>

#include "data/target.h"
#include "io/input/input_node.h"

namespace pairinv {

/// A number, or bounds between which all values are equally likely. Nothing if the node is absent.
std::optional<Stated> read_stated(const InputNode& node, double least, double most);

/// Reads `calibration` of the target's `section` and of the `node` of one table, which is already
/// in `target`. It also finds out whether a g₂ is a transform.
void read_calibration(const InputNode& section, const InputNode& node, bool structure_factor,
                      const StatePoint& state, Target& target);

/// `targets` are by pair.
void note_transforms(const Channels& channels, const Targets& targets,
                     std::vector<std::string>& notes);

}  // namespace pairinv
