// The atoms of a whole system and their bonded terms, as a topology file lists them.

#pragma once

#include "core/frame.h"
#include "io/files.h"
#include "model/topology.h"

namespace pairinv {

/// What a file does not say is empty or 0.
struct Atom {
  std::string type;
  std::string name{};
  std::string residue_name{};
  Label residue = no_label;
  Label molecule = no_label;
  double mass = 0;
};

struct AtomLink {
  Coordinate coordinate;
  std::string type;
  std::array<int, 4> atoms;  ///< places in the list
};

struct AtomList {
  std::vector<Atom> atoms;  ///< in the order of their ids
  std::vector<AtomLink> links{};

  /// The atoms of each molecule, ascending, as bonds and molecule numbers join them. A number that
  /// all atoms share joins none.
  [[nodiscard]] std::vector<std::vector<int>> molecules() const;
};

/// From a LAMMPS data file, or from any topology that MDAnalysis reads. Throws InputError.
AtomList read_atom_list(const fs::path& path);

/// By the start of a file, in any encoding.
bool is_lammps_data(std::string_view start);
AtomList read_lammps_data(const fs::path& path);

}  // namespace pairinv
