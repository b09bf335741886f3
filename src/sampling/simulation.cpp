#include "sampling/simulation.h"

#include "core/clock.h"
#include "core/error.h"
#include "measure/block_series.h"
#include "measure/observer.h"
#include "sampling/configuration.h"
#include "sampling/equilibration.h"
#include "sampling/probe_covariance.h"

namespace pairinv {
namespace {

void measure_thermodynamics(const SimulationTask& task, const Interaction& interaction,
                            MarkovChain& chain, Vector& column) {
  const StatePoint& state = task.state;
  column[task.plan.energy_row()] = state.thermal_energy * chain.energy() / state.particles;
  if (!task.measure_pressure) return;
  const double unit = state.thermal_energy / (state.dimension * state.volume());
  column[task.plan.pressure_row()] =
      state.density * state.thermal_energy +
      unit * (chain.virial() + interaction.reciprocal_virial(chain.reciprocal_energy()));
  column[task.plan.impulse_row()] = unit * chain.impulse();
}

void sample(const SimulationTask& task, const Interaction& interaction, MarkovChain& chain,
            SimulationResult& result) {
  Observer observer(task.state, task.plan);

  std::vector<ProbeCovariance> halves(task.probes.rows() > 0 ? 2 : 0,
                                      ProbeCovariance(task.plan.rows(), task.probes.rows()));
  const long samples = std::max(task.sweeps / task.sample_interval / task.blocks, 1L);
  std::vector<double> energies;
  std::vector<double> intensities;
  Diagnostics& diagnostics = result.diagnostics;
  chain.counts = {};
  for (int block = 0; block < task.blocks; ++block) {
    for (long i = 0; i < samples; ++i) {
      const double start = thread_seconds();
      chain.run(task.sample_interval);
      diagnostics.move_seconds += thread_seconds() - start;
      Vector column = observer.pair_statistics(chain.chain.positions);
      measure_thermodynamics(task, interaction, chain, column);
      result.blocks.col(block) += column / samples;
      if (!halves.empty())
        halves[2 * (block * samples + i) / (task.blocks * samples)].add(column,
                                                                        task.probes * column);
      energies.push_back(chain.energy());
      intensities.push_back(monitored_intensity(chain));
    }
  }
  if (!halves.empty()) {
    result.responses.resize(task.plan.rows(), 2 * task.probes.rows());
    result.responses << halves[0].response(), halves[1].response();
  }
  diagnostics.acceptance = (chain.counts.local_accepted + chain.counts.jump_accepted) /
                           (chain.counts.local_trials + chain.counts.jump_trials);
  diagnostics.energy_time = statistical_inefficiency(energies) * task.sample_interval / 2;
  diagnostics.density_time = statistical_inefficiency(intensities) * task.sample_interval / 2;
  diagnostics.largest_mode = observer.largest_mode();
}

void run_equilibrium(const SimulationTask& task, const std::atomic<bool>* cancel,
                     SimulationResult& result) {
  Diagnostics& diagnostics = result.diagnostics;
  const Interaction interaction(task);
  MarkovChain chain(task, interaction, cancel);
  const double start = thread_seconds();
  diagnostics.overlapping = !remove_overlaps(chain);
  if (!diagnostics.overlapping) {
    if (task.equilibration_limit > 0)
      diagnostics.equilibrated = equilibrate(chain, task.equilibration_limit);
    chain.run(std::max(task.equilibration - chain.sweeps(), 0L));
    diagnostics.move_seconds = thread_seconds() - start;
    diagnostics.equilibration_sweeps = chain.sweeps();
    if (task.sweeps > 0) sample(task, interaction, chain, result);
  }
  diagnostics.sweeps = chain.sweeps();
  result.end = std::move(chain.chain);
}

/// Here a "sweep" is one independent packing.
void run_sequential_addition(const SimulationTask& task, const std::atomic<bool>* cancel,
                             SimulationResult& result) {
  Observer observer(task.state, task.plan);
  RandomStream random(task.stream);
  const long samples = std::max(task.sweeps / task.blocks, 1L);
  for (long i = 0; i < samples * task.blocks; ++i) {
    if (cancel != nullptr && *cancel) throw Interrupted("simulation cancelled");
    result.end.positions =
        random_sequential_addition(task.state, task.potentials[0].core_diameter(), random);
    if (result.end.positions.empty()) {
      result.diagnostics.overlapping = true;
      return;
    }
    result.blocks.col(i / samples) += observer.pair_statistics(result.end.positions) / samples;
    ++result.diagnostics.sweeps;
  }
}

}  // namespace

SimulationResult simulate(const SimulationTask& task, const std::atomic<bool>* cancel) {
  const double start = thread_seconds();
  SimulationResult result;
  result.blocks = Matrix::Zero(task.plan.rows(), task.blocks);
  if (task.process == Process::equilibrium) {
    run_equilibrium(task, cancel, result);
  } else {
    run_sequential_addition(task, cancel, result);
  }
  if (!task.keep_configuration) result.end.positions = {};
  result.diagnostics.seconds = thread_seconds() - start;
  return result;
}

}  // namespace pairinv
