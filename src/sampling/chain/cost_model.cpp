#include "sampling/chain/cost_model.h"

#include <algorithm>

#include "measure/structure_factor.h"
#include "sampling/energy/pair_energy.h"
#include "sampling/moves/large_box.h"

namespace pairinv {
namespace {

// Nanoseconds.
constexpr double pair_sum_ns = 15;  // of one particle with one species, before any neighbour
constexpr double lookup_ns = 0.6;   // a neighbour
constexpr double harmonic_sum_ns = 20;
constexpr double trial_ns = 15;  // its random numbers and bookkeeping
constexpr double reciprocal_sum_ns = 30;
constexpr double wavevector_ns = 0.18;
constexpr double site_ns = 50;        // of a molecule, in a sweep
constexpr double link_ns = 25;        // a bond, an angle or a dihedral in a sweep
constexpr double histogram_ns = 30;   // a particle
constexpr double binning_ns = 0.5;    // a neighbour, in a single channel
constexpr double direction_ns = 0.3;  // a neighbour, in several
constexpr double harmonic_binning_ns = 0.4;
constexpr double mode_visit_ns = 3;
constexpr double mode_harmonic_ns = 0.5;

constexpr double energies_a_trial = 1.5;    // the new one, and half of the old
constexpr double energies_a_virial = 0.7;   // a single channel sees each pair once
constexpr double usual_focus_margin = 0.3;  // spacings

/// Nanoseconds for the energy of one particle in a field of several channels.
double channel_energy_cost(const SimulationTask& task) {
  const Channels& channels = task.plan.channels;
  const StatePoint& state = task.state;
  const std::vector<double> ranges = species_ranges(task);
  double cost = 0;
  for (int a = 0; a < channels.species_count(); ++a)
    cost += pair_sum_ns + CellList::scan_cost(channels.state_of(a, state), ranges[a]);
  for (int c = 0; c < channels.size(); ++c) {
    const Interaction interaction(task, c);
    if (interaction.is_zero()) continue;
    const double range = channels.is_radial(c) ? interaction.range() : std::ranges::max(ranges);
    cost += channels.pair_weight(channels.pair_of(c)) *
            ((channels.is_radial(c) ? 0 : harmonic_sum_ns) +
             lookup_ns * state.density * ball_volume(state.dimension, range));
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
  const double energy = !single ? channel_energy_cost(task)
                                : pair_sum_ns + scan + lookup_ns * neighbours(interaction.range());
  const bool shares_scans =
      single && CellList::is_focus_worthwhile(state, interaction.virial_range(),
                                              usual_focus_margin * state.spacing());
  double move = trial_ns + energies_a_trial * energy - (shares_scans ? scan : 0);
  if (const auto& tail = interaction.long_range()) {
    move += reciprocal_sum_ns +
            wavevector_ns *
                ball_volume(state.dimension, tail->split.wave_cutoff / state.smallest_wavenumber());
  }
  sweep = 1e-9 * state.particles * move / mesh_speedup(task).value_or(1);
  if (channels.has_molecules()) sweep += 1e-9 * state.particles * site_ns;
  for (int b = 0; b < std::ssize(channels.topology.bonded); ++b)
    sweep += 1e-9 * state.particles * link_ns * channels.topology.links_a_site(b);

  const double range = task.plan.bins * task.plan.bin_width;
  const double histogram =
      histogram_ns + CellList::scan_cost(state, range) / 2 +
      (single ? binning_ns : direction_ns + harmonic_binning_ns * channels.harmonic_count()) *
          neighbours(range);
  double waves = channels.species_count() * std::min(slab_estimator_cost(state, task.plan.shells),
                                                     fft_estimator_cost(state, task.plan.shells));
  if (channels.harmonic_count() > 1)
    waves += channels.pairs() * (mode_visit_ns + mode_harmonic_ns * channels.harmonic_count()) *
             to_vector(task.plan.shells.counts).sum();
  measurement =
      1e-9 *
      (state.particles *
           (histogram + (task.measure_pressure ? (single ? energies_a_virial : 1) * energy : 0)) +
       waves);
  if (channels.topology.has_rigid() && task.measure_pressure)
    measurement += 1e-9 * state.particles * energy;
}

double CostModel::slowdown() {
  constexpr double usual = 2.4;
  constexpr double with_wide_vectors = 1.4;
  return kernels().lanes >= WaveArrays::width ? with_wide_vectors : usual;
}

int CostModel::sample_interval() const {
  constexpr double shortest = 2;   // closer samples are nearly the same
  constexpr double longest = 200;  // a short run still needs samples
  return static_cast<int>(std::clamp(std::ceil(2 * measurement / sweep), shortest, longest));
}

}  // namespace pairinv
