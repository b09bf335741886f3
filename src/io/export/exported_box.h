// A stored configuration as dynamics codes want it: molecule after molecule, each in one piece.
// A point particle is a molecule of one site.

#pragma once

#include "io/export/export.h"

namespace pairinv {

struct ExportedBox {
  /// The result must have a configuration. `length` is the factor from its unit.
  ExportedBox(const StoredResult& result, double length);

  using Pair = std::array<int, 2>;
  struct Constraint {
    Pair sites;
    double distance;
  };

  /// Its sites count from 0. Species and channels are those of the whole run.
  struct Kind {
    [[nodiscard]] int size() const { return static_cast<int>(species.size()); }
    /// Distances that keep a rigid molecule's shape. Throws InputError if none can.
    [[nodiscard]] std::vector<Constraint> constraints(const char* program) const;

    std::string name;
    int count = 0;
    std::vector<int> species{};
    std::vector<Link> links{};
    std::vector<Pair> excluded{};
    std::vector<std::vector<int>> apart{};  ///< the bonds between two sites
    std::vector<Vector3> rigid{};           ///< empty unless it has a shape to keep
  };

  struct Site {
    int species;
    int molecule;
    Vector3 place;  ///< only the first of a molecule is sure to be inside the box
  };

  [[nodiscard]] bool is_neutral(const std::vector<double>& charges) const;

  double side;
  std::vector<Kind> kinds;  ///< in the order of their molecules
  std::vector<Site> sites;
};

/// "A" for the one species that has no name.
std::string species_name(const Channels& channels, int species);

inline constexpr const char* no_configuration_note =
    "the run has no configuration yet, so no input was written";

}  // namespace pairinv
