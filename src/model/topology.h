// The kinds of molecule, and the bonded channels that they share. Point particles have neither.

#pragma once

#include <array>
#include <string>
#include <vector>

namespace pairinv {

/// Angles are in degrees. A straight one has 180, and a dihedral follows IUPAC: cis is 0.
enum class Coordinate { bond, angle, dihedral };
inline constexpr std::array all_coordinates{Coordinate::bond, Coordinate::angle,
                                            Coordinate::dihedral};

inline int sites_of(Coordinate coordinate) { return 2 + static_cast<int>(coordinate); }
/// "bond", and "bonds" as in the keys of an input.
std::string coordinate_name(Coordinate coordinate);
inline std::string coordinate_key(Coordinate coordinate) {
  return coordinate_name(coordinate) + "s";
}

/// One potential of one coordinate.
struct BondedChannel {
  Coordinate coordinate = Coordinate::bond;
  std::string label;

  /// "bond-b"
  [[nodiscard]] std::string name() const { return coordinate_name(coordinate) + "-" + label; }
  bool operator==(const BondedChannel&) const = default;

  void fields(auto&& field) {
    field("coordinate", coordinate);
    field("label", label);
  }
};

/// One bond, angle or dihedral.
struct Link {
  int channel = 0;  ///< among the bonded ones
  std::array<int, 4> sites{};

  void fields(auto&& field) {
    field("channel", channel);
    field("sites", sites);
  }
};

struct MoleculeKind {
  /// Values of `exclude` that are no number of bonds.
  static constexpr int within_links = -1;
  static constexpr int whole = -2;

  std::string name;
  double fraction = 1;               ///< of all molecules
  std::vector<std::string> sites{};  ///< their species
  std::vector<Link> links{};
  int exclude = within_links;
  std::vector<std::array<double, 3>> rigid{};  ///< by site; empty if it is flexible

  [[nodiscard]] int size() const { return static_cast<int>(sites.size()); }
  [[nodiscard]] bool is_rigid() const { return !rigid.empty(); }

  void fields(auto&& field) {
    field("name", name);
    field("fraction", fraction);
    field("sites", sites);
    field("links", links);
    field("exclude", exclude);
    field("rigid", rigid);
  }
};

struct Topology {
  std::vector<MoleculeKind> molecules;
  std::vector<BondedChannel> bonded;

  [[nodiscard]] bool empty() const { return molecules.empty(); }
  [[nodiscard]] bool has_rigid() const;
  [[nodiscard]] Coordinate coordinate_of(const Link& link) const {
    return bonded[link.channel].coordinate;
  }
  /// The index of a channel, which is added if it is new.
  int channel_for(const BondedChannel& channel);

  [[nodiscard]] double mean_size() const;
  /// By kind, in the box whose number of sites is nearest to `particles`.
  [[nodiscard]] std::vector<int> counts(int particles) const;
  /// That number of sites.
  [[nodiscard]] int whole_box(int particles) const;
  /// How many links of a channel there are for each site.
  [[nodiscard]] double links_a_site(int channel) const;

  void fields(auto&& field) {
    field("molecules", molecules);
    field("bonded", bonded);
  }
};

/// How the sites of one kind hang together. A rigid one counts as bonded to its first site.
struct MoleculeGraph {
  MoleculeGraph(const MoleculeKind& kind, const Topology& topology);

  /// The number of bonds from a site to each; -1 where there is no way. The bond from there to
  /// `avoided` is not used.
  [[nodiscard]] std::vector<int> distances(int from, int avoided = -1) const;
  [[nodiscard]] bool excludes(int a, int b) const { return excluded[a * size + b]; }

  int size;
  std::vector<std::vector<int>> neighbours;
  /// A spanning tree: each site but the first, after its parent, as {parent, site}.
  std::vector<std::array<int, 2>> tree;
  std::array<int, 2> ends{};   ///< two sites that are as many bonds apart as any
  std::vector<bool> excluded;  ///< a square matrix, with its diagonal
};

}  // namespace pairinv
