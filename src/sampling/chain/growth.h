// Builds a liquid of molecules from nothing.

#pragma once

#include <atomic>

#include "core/random.h"
#include "sampling/energy/bonded_table.h"

namespace pairinv {

/// The sites of one molecule, about as its bonded terms alone would place them.
std::vector<Vector3> grown_molecule(const MoleculeKind& kind, const MoleculeGraph& graph,
                                    const Topology& topology, std::span<const BondedTable> tables,
                                    int dimension, RandomStream& random);

/// Such molecules at random places, whose overlaps a rising wall has then parted.
std::vector<Point> grown_liquid(const SimulationTask& task, RandomStream& random,
                                const std::atomic<bool>* cancel);

}  // namespace pairinv
