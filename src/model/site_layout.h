// Which particle of a configuration is which site of which molecule. The particles go by species,
// as ever, and within a species in the order of their molecules.

#pragma once

#include <span>

#include "model/channels.h"

namespace pairinv {

struct SiteLayout {
  SiteLayout(const Channels& channels, int particles);

  struct Molecule {
    int kind;
    int first;  ///< its place in `sites`
  };

  [[nodiscard]] const MoleculeGraph& graph_of(const Molecule& one) const {
    return graphs[one.kind];
  }
  [[nodiscard]] std::span<const int> sites_of(const Molecule& one) const {
    return std::span(sites).subspan(one.first, graph_of(one).size);
  }
  /// Also of a particle and itself.
  [[nodiscard]] bool excludes(int i, int j) const {
    return molecule[i] == molecule[j] &&
           graph_of(molecules[molecule[i]]).excludes(site[i], site[j]);
  }
  /// By particle, the others that it does not feel.
  [[nodiscard]] std::vector<std::vector<int>> exclusions() const;
  /// The places of a molecule's sites relative to its first, along its bonds. `side` is the box's.
  void unwrap(const Molecule& one, std::span<const Point> positions, double side,
              std::vector<Vector3>& places) const;

  std::vector<MoleculeGraph> graphs;  ///< by kind
  std::vector<Molecule> molecules;
  std::vector<int> sites;   ///< the particles of each molecule in turn
  std::vector<Link> links;  ///< between particles
  // By particle.
  std::vector<int> species;
  std::vector<int> molecule;
  std::vector<int> site;
};

/// The minimum image, in units of a box of this side.
inline Vector3 separation(const Point& from, const Point& to, double side) {
  const auto along = [&](std::size_t axis) {
    return side / fixed_point_box * static_cast<std::int32_t>(to[axis] - from[axis]);
  };
  return {along(0), along(1), along(2)};
}

inline Point displaced(const Point& from, const Vector3& by, double side) {
  const auto along = [&](std::size_t axis) {
    const double units = by[static_cast<Index>(axis)] * (fixed_point_box / side);
    // The same size either way, so that a flight can be reversed.
    return from[axis] +
           static_cast<std::uint32_t>(static_cast<std::int64_t>(units + std::copysign(0.5, units)));
  };
  return {along(0), along(1), along(2)};
}

}  // namespace pairinv
