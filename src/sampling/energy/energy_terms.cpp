#include "sampling/energy/energy_terms.h"

#include "sampling/large_box.h"

namespace pairinv {
namespace {

decltype(EnergyTerms::pairs) choose_pair_energy(const SimulationTask& task,
                                                const Interaction& interaction,
                                                std::span<const Point> positions,
                                                const Kernels& kernels) {
  const std::uint32_t rows = shared_rows(task);
  if (task.plan.channels.size() == 1)
    return SingleChannelEnergy(task, interaction, positions, kernels, rows);
  return MultiChannelEnergy(task, positions, kernels, rows);
}

}  // namespace

EnergyTerms::EnergyTerms(const SimulationTask& task, const Interaction& interaction,
                         std::span<const Point> positions, const Kernels& kernels)
    : pairs(choose_pair_energy(task, interaction, positions, kernels)) {
  if (interaction.long_range()) reciprocal.emplace(task.state, *interaction.long_range(), kernels);
  refresh(positions);
}

void EnergyTerms::refresh(std::span<const Point> positions) {
  if (reciprocal) reciprocal->reset(positions);
  total = std::visit([&](PairEnergy auto& term) { return term.total_energy(positions); }, pairs) +
          reciprocal_energy();
}

}  // namespace pairinv
