// Builds a liquid of molecules from nothing.

#pragma once

#include <atomic>

#include "core/random.h"
#include "sampling/energy/bonded_table.h"

namespace pairinv {

/// The sites of one molecule, about as its bonded terms would place them. `pair_energy` is that of
/// two sites at a distance, in kT. Only those two bonds apart feel it, since a melt screens the
/// rest (Auhl, Everaers, Grest, Kremer and Plimpton, J. Chem. Phys. 119, 12718).
std::vector<Vector3> grown_molecule(
    const MoleculeKind& kind, const MoleculeGraph& graph, const Topology& topology,
    std::span<const BondedTable> tables, int dimension, RandomStream& random,
    const std::function<double(int, int, double)>& pair_energy = {});

/// Each molecule grows site by site at a random place, and a rising wall then parts their overlaps.
std::vector<Point> grown_liquid(const SimulationTask& task, RandomStream& random,
                                const std::atomic<bool>* cancel);

}  // namespace pairinv
