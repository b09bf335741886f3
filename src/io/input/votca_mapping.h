// VOTCA's mapping files, each of which describes one kind of molecule.

#pragma once

#include "io/trajectories/molecule_options.h"

namespace pairinv {

struct VotcaMapping {
  Topology topology;
  KindMapping sites;  ///< a bead may have no atoms, if the file serves as a topology only
};

/// Throws InputError.
VotcaMapping read_votca_mapping(const fs::path& path);

}  // namespace pairinv
