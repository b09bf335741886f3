#include "sampling/chain/start.h"

#include <algorithm>
#include <cmath>

#include "sampling/chain/growth.h"
#include "sampling/chain/simulation.h"
#include "sampling/configuration.h"
#include "sampling/energy/pair_energy.h"
#include "sampling/moves/large_box.h"

namespace pairinv {
namespace {

/// A tile has at least so many particles and ranges across, and at most so many sweeps to melt.
constexpr double fewest_tile_particles = 1000;
constexpr double fewest_tile_ranges = 2.1;
constexpr long tile_sweeps = 5000;
/// More particles than this gain from being visited in order.
constexpr int fits_in_cache = 8000;
/// In spacings; short enough for a dense liquid.
constexpr double first_step = 0.1;
constexpr double first_time_step = 0.008;
/// Right for a liquid at its triple point, whose modulus is about 100 kT for each particle.
constexpr double first_wave_step = 0.25;

/// How many tiles go along an axis.
int count_tiles(const SimulationTask& task) {
  if (!is_large(task.state)) return 1;
  const StatePoint& state = task.state;
  // Ewald's range follows the box, so only the cutoff binds.
  SimulationTask plain = task;
  for (Potential& potential : plain.potentials)
    std::erase_if(potential.terms, [](const Term& term) { return term.form == Form::long_range; });
  return static_cast<int>(std::min(
      std::pow(state.particles / fewest_tile_particles, 1.0 / state.dimension) + rounding_margin,
      state.box_length() / (fewest_tile_ranges * std::ranges::max(species_ranges(plain)))));
}

/// Has no positions if the hard cores of the tile jam.
ChainState tiled_start(const SimulationTask& task, int copies, RandomStream& random,
                       const std::atomic<bool>* cancel) {
  const int dimension = task.state.dimension;
  const double tiles = std::pow(copies, dimension);
  const std::vector<int> starts = task.plan.channels.species_starts(task.state.particles);
  SimulationTask tile;
  tile.state = task.state;
  tile.potentials = task.potentials;
  tile.ewald_accuracy = task.ewald_accuracy;
  tile.stream = random.branch();
  tile.equilibration_limit = tile_sweeps;
  tile.measure_pressure = false;
  Channels& channels = tile.plan.channels = task.plan.channels;
  // Each species is rounded up, and the few that are too many are left out at random.
  for (int a = 0; a < channels.species_count(); ++a)
    channels.fractions[a] = std::ceil((starts[a + 1] - starts[a]) / tiles);
  tile.state.particles = static_cast<int>(to_vector(channels.fractions).sum());
  tile.state.density *= tile.state.particles * tiles / task.state.particles;
  for (double& fraction : channels.fractions) fraction /= tile.state.particles;

  const SimulationResult small = simulate(tile, cancel);
  if (small.diagnostics.overlapping) return {};
  ChainState start{{}, small.end.step, small.end.jump_fraction};
  // The step of the fourth-order integrator shrinks so.
  start.time_step = small.end.time_step * std::pow(tiles, -1.0 / 8);
  // The plain sum is too slow here to be tried first. But only a tuned step makes trajectories
  // pass.
  if (task.equilibration_limit > 0 && mesh_speedup(task)) start.collective_share = 1;
  start.positions.reserve(task.state.particles);
  const std::vector<int> own = channels.species_starts(tile.state.particles);
  for (int a = 0; a < channels.species_count(); ++a)
    std::ranges::copy(tiled(std::span(small.end.positions).subspan(own[a], own[a + 1] - own[a]),
                            dimension, copies, starts[a + 1] - starts[a], random),
                      std::back_inserter(start.positions));
  return start;
}

}  // namespace

ChainState starting_state(const SimulationTask& task, double range,
                          const std::atomic<bool>* cancel) {
  ChainState start = task.start;
  // The chain's own stream does not exist yet.
  StreamKey key = task.stream;
  key.stage = ~key.stage;
  RandomStream random(key);
  const bool has_molecules = task.plan.channels.has_molecules();
  if (has_molecules && start.positions.empty())
    start.positions = grown_liquid(task, random, cancel);
  if (const int copies = start.positions.empty() ? count_tiles(task) : 1; copies > 1)
    start = tiled_start(task, copies, random, cancel);
  if (start.positions.empty()) start.positions = lattice_start(task.state, random);
  const std::vector<int> starts = task.plan.channels.species_starts(task.state.particles);
  for (std::size_t a = 0;
       !has_molecules && task.state.particles > fits_in_cache && a + 1 < starts.size(); ++a)
    sort_spatially(std::span(start.positions).subspan(starts[a], starts[a + 1] - starts[a]),
                   task.state, range);
  if (start.step == 0) start.step = first_step * task.state.spacing();
  if (start.wave_step == 0) start.wave_step = first_wave_step;
  if (start.time_step == 0) start.time_step = first_time_step * task.state.spacing();
  return start;
}

}  // namespace pairinv
