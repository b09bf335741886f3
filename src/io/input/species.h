// The names and the fractions of the species.

#pragma once

#include "io/input/input_node.h"
#include "model/channels.h"

namespace pairinv {

/// By so much, fractions may miss a sum of 1.
inline constexpr double rounding_of_thirds = 0.011;

/// Names go into file names and other programs' inputs, so they are short and plain.
bool is_plain_name(const std::string& name);
/// Throws InputError unless they can be the species of a mixture.
void check_species_names(const std::vector<std::string>& names);

/// Reads `system.species`, a map of names to mole fractions. One state among several may be pure,
/// or list a species with a fraction of 0, which is dropped.
void read_species(const InputNode& node, Channels& channels, bool among_states = false);
/// Writes it, as one line.
std::string species_to_yaml(const Channels& channels);

/// "A-B", "B-A" and so on.
std::vector<std::string> pair_keys(const Channels& channels);
/// The entry of a pair under either of its names; it may be absent.
const InputNode& pair_entry(const InputNode& section, const Channels& channels, int pair);

}  // namespace pairinv
