#include "sampling/energy/pair_energy.h"

#include "core/threads.h"

namespace pairinv {
namespace {

/// In kT. So few jumps into the wall above this would succeed that none is tried.
constexpr double blocking_energy = 8;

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

PairEnergy::Field::Field(const SimulationTask& task)
    : state(task.state),
      channels(task.plan.channels),
      ranges(species_ranges(task)),
      energies(channels.size()),
      virials(channels.size()),
      impulses(channels.size()),
      cores(channels.size()),
      continuous(channels.size()),
      links(channels.species_count()) {
  if (channels.has_molecules()) layout.emplace(channels, state.particles);
  for (int c = 0; c < channels.size(); ++c) {
    const Interaction interaction(task, c);
    if (interaction.is_zero()) continue;
    energies[c] = interaction.energy_table();
    if (interaction.core() > 0) {
      cores[c] = PairTable([](double) { return 0.0; }, interaction.range(), interaction.core(),
                           state.box_length());
    }
    if (!task.measure_pressure) continue;
    virials[c] = interaction.virial_table();
    if (channels.topology.has_rigid()) continuous[c] = interaction.continuous_table();
    impulses[c] = interaction.impulse_table();
  }
  for (int a = 0; a < channels.species_count(); ++a) {
    const std::optional<PairTable>& own = energies[channels.channel(channels.pair_index(a, a))];
    walls.push_back(
        own ? static_cast<float>(std::sqrt(own->wall_u(blocking_energy) * own->range_squared)) : 0);
    for (int b = 0; b < channels.species_count(); ++b) {
      const int c = channels.channel(channels.pair_index(a, b));
      Link link{b, c,
                std::ranges::any_of(
                    std::span(energies).subspan(c + 1, channels.harmonic_count() - 1), is_given)};
      if (energies[c] || link.has_harmonics) links[a].push_back(link);
    }
  }
}

PairEnergy::PairEnergy(const SimulationTask& task, std::span<const Point> positions,
                       const Kernels& kernels, std::uint32_t rows)
    : field_(std::make_shared<Field>(task)),
      kernels_(&kernels),
      cells_(task.state, field_->channels, field_->ranges, positions, kernels, rows) {
  const Field& field = *field_;
  if (!field.layout) return;
  std::vector<ClusterList::Force> pairs;
  for (int pair = 0; pair < field.channels.pairs(); ++pair)
    pairs.push_back({field.channels.species_of(pair),
                     field.virials[pair] ? field.virials[pair] : field.energies[pair],
                     {}});
  sites_ =
      std::make_shared<ClusterList>(task.state, field.channels.species_starts(task.state.particles),
                                    std::move(pairs), kernels, field.layout->exclusions());
}

bool PairEnergy::is_focus_worthwhile(double margin) const {
  const Channels& channels = field_->channels;
  const auto commonest =
      static_cast<int>(std::ranges::max_element(channels.fractions) - channels.fractions.begin());
  return channels.harmonic_count() == 1 &&
         CellList::is_focus_worthwhile(channels.state_of(commonest, field_->state),
                                       field_->ranges[commonest], margin);
}

double PairEnergy::sum_with_harmonics(const Tables& tables, const Link& link, std::uint32_t skipped,
                                      const Point& point, bool later_only) {
  CellList& list = cells_[link.species];
  const std::optional<PairTable>& radial = tables[link.channel];
  const CellList::Gathered near =
      later_only ? list.gather_later(point, skipped) : list.gather_around(point, skipped);
  if (scratch_.size() < near.count + 2 * vector_padding)
    scratch_.resize(2 * (near.count + vector_padding));
  const Run all{0, near.count};
  double sum = radial ? kernels_->table_sum[field_->state.dimension - 1](
                            near.axes, {&all, 1}, point, *radial, scratch_.data())
                      : 0;
  cells_.resolve(near, point);
  for (int h = 1; h < field_->channels.harmonic_count(); ++h) {
    if (const std::optional<PairTable>& table = tables[link.channel + h])
      sum += kernels_->weighted_table_sum(cells_.squared(), cells_.harmonic(h), near.count, *table,
                                          scratch_.data());
  }
  return sum;
}

/// The slope of the energy under a stretch of the arms. A table's segments are about as wide.
double PairEnergy::inner_virial(std::span<const Point> positions, std::span<const Vector3> arms) {
  constexpr double longest_shift = 1e-3;  // spacings
  double longest_arm = tiny;
  for (const Vector3& arm : arms) longest_arm = std::max(longest_arm, arm.norm());
  const double stretch = longest_shift * field_->state.spacing() / longest_arm;
  const double side = field_->state.box_length();
  const auto energy = [&](double by) {
    std::vector<Point> moved(positions.size());
    for (std::size_t i = 0; i < moved.size(); ++i)
      moved[i] = displaced(positions[i], by * arms[i], side);
    return pair_sum(field_->continuous, moved);
  };
  const double shrunk = energy(-stretch);
  return (shrunk - energy(stretch)) / (2 * stretch);
}

double PairEnergy::pair_sum(const Tables& tables, std::span<const Point> positions) {
  if (std::ranges::none_of(tables, is_given)) return 0;
  if (sites_) {
    sites_->load(positions);
    sites_->move_to(positions);
    return sites_->sum(tables);
  }
  return sum_stretches(positions.size(), [&](Stretch part) {
    PairEnergy own = *this;
    double sum = 0;
    for (auto i = static_cast<std::uint32_t>(part.begin); i < part.end; ++i) {
      const int species = cells_.species_of(i);
      for (const Link& link : field_->links[species]) {
        if (link.species > species) break;
        const bool alike = link.species == species;
        sum += own.sum_with(
            tables, link, alike ? cells_.slot_of(i, positions[i]) : cells_[link.species].no_slot(),
            positions[i], alike);
      }
    }
    return sum;
  });
}

}  // namespace pairinv
