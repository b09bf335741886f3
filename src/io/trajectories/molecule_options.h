// How the atoms of a trajectory become the sites of molecules.

#pragma once

#include <map>

#include "io/files.h"
#include "model/channels.h"

namespace pairinv {

/// The atoms of one site. They are given by their places in the molecule, or else by names.
struct SiteAtoms {
  std::vector<int> places{};
  std::vector<std::string> names{};  ///< as VOTCA's, "residue number:residue name:atom name"
  std::vector<double> weights{};     ///< empty: their masses
};

/// By site; empty if the atoms are the sites.
using KindMapping = std::vector<SiteAtoms>;

struct MoleculeOptions {
  Channels channels;
  std::vector<KindMapping> mappings{};  ///< by kind
  fs::path topology{};
  std::vector<std::string> kept_types{};  ///< only these atoms count; empty: all
  /// By species, its types in the file, if the input states them.
  std::map<std::string, std::vector<std::string>> types{};
};

}  // namespace pairinv
