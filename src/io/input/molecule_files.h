// Molecules as other programs' files describe them.
#pragma once

#include "io/files.h"
#include "model/topology.h"

namespace pairinv {

/// The kinds in a VOTCA mapping file, a LAMMPS data file, or any topology that MDAnalysis reads,
/// with their fractions. Throws InputError.
Topology topology_from_file(const fs::path& path);

}  // namespace pairinv
