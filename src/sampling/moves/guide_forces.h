// The cheap forces that steer a hybrid move.

#pragma once

#include "kernels/cluster_list.h"
#include "sampling/energy/pair_energy.h"

namespace pairinv {

/// The pair forces that steer the trajectories of `task`, each with the table of `exact` that
/// judges them. Where a pair reaches far, its smooth outer part is a slow force of its own,
/// and `slow_weight` times as strong.
std::vector<ClusterList::Force> guide_forces(const SimulationTask& task,
                                             const PairEnergy::Tables& exact, double slow_weight,
                                             const Kernels& kernels);

}  // namespace pairinv
