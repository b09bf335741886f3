#include "sampling/energy/multi_channel_energy.h"

namespace pairinv {

std::vector<double> species_ranges(const SimulationTask& task) {
  const Channels& channels = task.plan.channels;
  std::vector<double> ranges(channels.species_count());
  for (int c = 0; c < channels.size(); ++c) {
    const double range = Interaction(task, c).virial_range();
    for (const int a : channels.species_of(channels.pair_of(c)))
      ranges[a] = std::max(ranges[a], range);
  }
  return ranges;
}

MultiChannelEnergy::MultiChannelEnergy(const SimulationTask& task, std::span<const Point> positions,
                                       const Kernels& kernels)
    : channels_(task.plan.channels),
      dimension_(task.state.dimension),
      kernels_(&kernels),
      cells_(task.state, channels_, species_ranges(task), positions, kernels),
      energies_(channels_.size()),
      virials_(channels_.size()),
      impulses_(channels_.size()),
      cores_(channels_.size()),
      scratch_(positions.size() + 2 * vector_padding) {
  for (int c = 0; c < channels_.size(); ++c) {
    const Interaction interaction(task, c);
    if (interaction.is_zero()) continue;
    energies_[c] = interaction.energy_table();
    if (interaction.core() > 0) {
      cores_[c] = PairTable([](double) { return 0.0; }, interaction.range(), interaction.core(),
                            task.state.box_length());
    }
    if (!task.measure_pressure) continue;
    virials_[c] = interaction.virial_table();
    impulses_[c] = interaction.impulse_table();
  }
}

double MultiChannelEnergy::sum_around(const Tables& tables, int species, std::uint32_t slot,
                                      const Point& point) {
  double sum = 0;
  for (int other = 0; other < channels_.species_count(); ++other) {
    CellList& list = cells_[other];
    const std::uint32_t skipped = other == species ? slot : list.no_slot();
    const auto parts = std::span(tables).subspan(
        channels_.channel(channels_.pair_index(species, other)), channels_.harmonic_count());
    const std::optional<PairTable>& radial = parts.front();
    if (std::ranges::none_of(parts.subspan(1), &std::optional<PairTable>::has_value)) {
      if (radial) sum += list.sum_around(*radial, point, skipped);
      continue;
    }
    const CellList::Gathered near = list.gather_around(point, skipped);
    const Run all{0, near.count};
    if (radial)
      sum += kernels_->table_sum[dimension_ - 1](near.axes, {&all, 1}, point, *radial,
                                                 scratch_.data());
    cells_.resolve(near, point);
    for (int h = 1; h < std::ssize(parts); ++h) {
      if (const std::optional<PairTable>& table = parts[h])
        sum += kernels_->weighted_table_sum(cells_.squared(), cells_.harmonic(h), near.count,
                                            *table, scratch_.data());
    }
  }
  return sum;
}

double MultiChannelEnergy::pair_sum(const Tables& tables, std::span<const Point> positions) {
  if (std::ranges::none_of(tables, &std::optional<PairTable>::has_value)) return 0;
  double sum = 0;
  for (std::uint32_t i = 0; i < positions.size(); ++i)
    sum += sum_around(tables, cells_.species_of(i), cells_.slot_of(i, positions[i]), positions[i]);
  return sum / 2;
}

}  // namespace pairinv
