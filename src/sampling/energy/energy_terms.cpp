#include "sampling/energy/energy_terms.h"

#include "sampling/large_box.h"

namespace pairinv {

EnergyTerms::EnergyTerms(const SimulationTask& task, const Interaction& interaction,
                         std::span<const Point> positions, const Kernels& kernels)
    : pairs(task, positions, kernels, shared_rows(task)) {
  if (interaction.long_range())
    reciprocal.emplace(task.state, task.plan.channels, *interaction.long_range(), kernels);
  refresh(positions);
}

void EnergyTerms::refresh(std::span<const Point> positions) {
  if (reciprocal) reciprocal->reset(positions);
  total = pairs.total_energy(positions) + reciprocal_energy();
}

}  // namespace pairinv
