// The `potential` section of an input, by pair and harmonic.

#pragma once

#include <optional>

#include "io/input/input_node.h"
#include "io/input/potential_yaml.h"
#include "model/potential.h"
#include "posterior/reference_prior.h"

namespace pairinv {

/// What a `potential` section says of one pair of species.
struct ListedPair {
  Potential radial;
  std::vector<std::pair<Harmonic, Potential>> angular;
  std::optional<Reference> reference;
  double core = 0;         ///< about the closest approach, as a start
  bool is_listed = false;  ///< it has terms or is held, so what it leaves out is zero
  bool reselect = true;
};

/// The same of a bonded channel.
struct ListedLink {
  Potential potential;
  bool reselect = true;
};

/// The whole section. Which channels there are is known only once the target has been read.
struct PotentialSection {
  std::vector<ListedPair> pairs;
  std::vector<ListedLink> bonded;
  std::vector<Harmonic> harmonics;  ///< those of all pairs, once each
  Matrix shape = Matrix(0, 0);

  /// By channel. Harmonics beyond `order` that are not listed are held at zero.
  [[nodiscard]] Potentials potentials(const Channels& channels, int order) const;
};

/// `channels` has the species. If `complete`, as for a simulation, every value must be there.
PotentialSection read_potential_section(const InputNode& section, const TableFolder& folder,
                                        int dimension, const Channels& channels, bool complete);

/// Writes what read_potential_section() reads, to the last digit.
std::string potential_to_yaml(const Channels& channels, int dimension,
                              const Potentials& potentials);

}  // namespace pairinv
