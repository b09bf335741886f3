#include "sampling/energy/multi_channel_energy.h"

#include "core/threads.h"

namespace pairinv {
namespace {

bool is_given(const std::optional<PairTable>& table) { return table.has_value(); }

}  // namespace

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
                                       const Kernels& kernels, std::uint32_t rows)
    : channels_(task.plan.channels),
      dimension_(task.state.dimension),
      kernels_(&kernels),
      cells_(task.state, channels_, species_ranges(task), positions, kernels, rows),
      energies_(channels_.size()),
      virials_(channels_.size()),
      impulses_(channels_.size()),
      cores_(channels_.size()) {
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

inline double MultiChannelEnergy::sum_with(const Tables& tables, int species, int other,
                                           std::uint32_t slot, const Point& point,
                                           bool later_only) {
  CellList& list = cells_[other];
  const bool later = later_only && other == species;
  const std::uint32_t skipped = other == species ? slot : list.no_slot();
  const auto parts = std::span(tables).subspan(
      channels_.channel(channels_.pair_index(species, other)), channels_.harmonic_count());
  const std::optional<PairTable>& radial = parts.front();
  if (std::ranges::none_of(parts.subspan(1), is_given)) {
    if (!radial) return 0;
    return later ? list.sum_over_later(*radial, point, slot)
                 : list.sum_around(*radial, point, skipped);
  }
  const CellList::Gathered near =
      later ? list.gather_later(point, slot) : list.gather_around(point, skipped);
  if (scratch_.size() < near.count + 2 * vector_padding)
    scratch_.resize(2 * (near.count + vector_padding));
  const Run all{0, near.count};
  double sum = radial ? kernels_->table_sum[dimension_ - 1](near.axes, {&all, 1}, point, *radial,
                                                            scratch_.data())
                      : 0;
  cells_.resolve(near, point);
  for (int h = 1; h < std::ssize(parts); ++h) {
    if (const std::optional<PairTable>& table = parts[h])
      sum += kernels_->weighted_table_sum(cells_.squared(), cells_.harmonic(h), near.count, *table,
                                          scratch_.data());
  }
  return sum;
}

double MultiChannelEnergy::sum_around(const Tables& tables, int species, std::uint32_t slot,
                                      const Point& point) {
  double sum = 0;
  for (int other = 0; other < channels_.species_count(); ++other)
    sum += sum_with(tables, species, other, slot, point, false);
  return sum;
}

double MultiChannelEnergy::pair_sum(const Tables& tables, std::span<const Point> positions) {
  if (std::ranges::none_of(tables, is_given)) return 0;
  return sum_stretches(positions.size(), [&](Stretch part) {
    MultiChannelEnergy own = *this;
    double sum = 0;
    for (auto i = static_cast<std::uint32_t>(part.begin); i < part.end; ++i) {
      const int species = cells_.species_of(i);
      const std::uint32_t slot = cells_.slot_of(i, positions[i]);
      for (int other = 0; other <= species; ++other)
        sum += own.sum_with(tables, species, other, slot, positions[i], true);
    }
    return sum;
  });
}

}  // namespace pairinv
