// The kinds of molecule of an input.
#pragma once

#include "io/files.h"
#include "io/input/input_node.h"
#include "model/channels.h"

namespace pairinv {

/// Reads `system.molecules`, and gives `channels` its topology and the species of the sites. Files
/// are found in `folder`. One state among several may list a kind with a fraction of 0, which is
/// dropped.
void read_molecules(const InputNode& node, const fs::path& folder, int dimension,
                    Channels& channels, bool among_states = false);

/// Sets the species, in the order in which they first occur, and their fractions.
void derive_species(Channels& channels);

/// The kinds of all states, with their mean fractions. Each state's are put in the same order.
Topology common_topology(const InputNode& states, const std::vector<Topology*>& parts);

std::vector<std::string> bonded_labels(const Topology& topology, Coordinate coordinate);
/// Refuses names under `bonds`, `angles` and `dihedrals` of a section that no molecule has.
void allow_bonded_entries(const InputNode& section, const Topology& topology);
/// The entry of a channel there; it may be absent.
inline const InputNode& bonded_entry(const InputNode& section, const BondedChannel& channel) {
  return section[coordinate_key(channel.coordinate)][channel.label];
}

/// Writes what read_molecules() reads, as one line.
std::string molecules_to_yaml(const Topology& topology);

}  // namespace pairinv
