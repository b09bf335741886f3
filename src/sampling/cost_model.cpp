#include "sampling/cost_model.h"

#include <algorithm>

#include "measure/structure_factor.h"
#include "sampling/energy/multi_channel_energy.h"

namespace pairinv {

namespace {

/// Nanoseconds for the energy of one particle in a field of several channels.
double channel_energy_cost(const SimulationTask& task) {
  const Channels& channels = task.plan.channels;
  const StatePoint& state = task.state;
  const std::vector<double> ranges = species_ranges(task);
  double cost = 0;
  for (int a = 0; a < channels.species_count(); ++a)
    cost += 15 + CellList::scan_cost(channels.state_of(a, state), ranges[a]);
  for (int c = 0; c < channels.size(); ++c) {
    const Interaction interaction(task, c);
    if (interaction.is_zero()) continue;
    const double range = channels.is_radial(c) ? interaction.range() : std::ranges::max(ranges);
    cost += channels.pair_weight(channels.pair_of(c)) *
            ((channels.is_radial(c) ? 0 : 20) +
             0.6 * state.density * ball_volume(state.dimension, range));
  }
  return cost;
}

}  // namespace

CostModel::CostModel(const SimulationTask& task) {
  const StatePoint& state = task.state;
  const auto neighbours = [&](double range) {
    return state.density * ball_volume(state.dimension, range);
  };
  const Interaction interaction(task);
  const double scan = CellList::scan_cost(state, interaction.virial_range());
  const Channels& channels = task.plan.channels;
  const bool single = channels.size() == 1;
  const double energy =
      !single ? channel_energy_cost(task) : 15 + scan + 0.6 * neighbours(interaction.range());
  const bool shares_scans = single && CellList::is_focus_worthwhile(
                                          state, interaction.virial_range(), 0.3 * state.spacing());
  double move = 15 + 1.5 * energy - (shares_scans ? scan : 0);
  if (const auto& tail = interaction.long_range()) {
    move += 30 + 0.18 * ball_volume(state.dimension,
                                    tail->split.wave_cutoff / state.smallest_wavenumber());
  }
  sweep = 1e-9 * state.particles * move;

  const double range = task.plan.bins * task.plan.bin_width;
  const double histogram =
      30 + CellList::scan_cost(state, range) / 2 +
      (single ? 0.5 : 0.3 + 0.4 * channels.harmonic_count()) * neighbours(range);
  double waves = channels.species_count() * std::min(direct_estimator_cost(state, task.plan.shells),
                                                     fft_estimator_cost(state, task.plan.shells));
  if (channels.harmonic_count() > 1)
    waves += channels.pairs() * (3 + 0.5 * channels.harmonic_count()) *
             to_vector(task.plan.shells.counts).sum();
  measurement =
      1e-9 *
      (state.particles * (histogram + (task.measure_pressure ? (single ? 0.7 : 1) * energy : 0)) +
       waves);
}

int CostModel::sample_interval() const {
  return static_cast<int>(std::clamp(std::ceil(2 * measurement / sweep), 2.0, 200.0));
}

}  // namespace pairinv
