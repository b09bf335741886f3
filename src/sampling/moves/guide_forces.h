// The cheap forces that steer a hybrid move.

#pragma once

#include "kernels/cluster_list.h"
#include "sampling/energy/pair_energy.h"

namespace pairinv {

/// A slow force acts in one of so many kicks, and is so many times as strong.
inline constexpr int slow_force_period = 3;

/// The pair forces that steer the trajectories of `task`, each with the table of `exact` that
/// judges them. Where a pair reaches far, its smooth outer part is a slow force of its own.
std::vector<ClusterList::Force> guide_forces(const SimulationTask& task,
                                             const PairEnergy::Tables& exact,
                                             const Kernels& kernels);

}  // namespace pairinv
