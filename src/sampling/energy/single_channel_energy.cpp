#include "sampling/energy/single_channel_energy.h"

#include "core/threads.h"

namespace pairinv {

SingleChannelEnergy::SingleChannelEnergy(const SimulationTask& task, const Interaction& interaction,
                                         std::span<const Point> positions, const Kernels& kernels,
                                         std::uint32_t rows)
    : state_(task.state),
      range_(interaction.virial_range()),
      cells_(state_, range_, positions, kernels, rows),
      energy_(interaction.energy_table()) {
  if (!task.measure_pressure) return;
  virial_ = interaction.virial_table();
  impulse_ = interaction.impulse_table();
}

double SingleChannelEnergy::pair_sum(const PairTable& table, std::span<const Point> positions) {
  return sum_stretches(positions.size(), [&](Stretch part) {
    CellList cells = cells_;
    double sum = 0;
    for (auto i = static_cast<std::uint32_t>(part.begin); i < part.end; ++i)
      sum += cells.sum_over_later(table, positions[i], cells.slot_of(positions[i], i));
    return sum;
  });
}

bool SingleChannelEnergy::has_overlaps(std::span<const Point> positions) {
  for (std::uint32_t i = 0; energy_.core_u > 0 && i < positions.size(); ++i) {
    const Point& position = positions[i];
    for (const float squared :
         cells_.later_neighbours(position, cells_.slot_of(position, i), energy_.range_squared)) {
      if (squared * energy_.to_u < energy_.core_u) return true;
    }
  }
  return false;
}

}  // namespace pairinv
