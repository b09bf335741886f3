#include "sampling/chain/simulation.h"

#include <cmath>

#include "core/error.h"
#include "core/threads.h"
#include "measure/block_series.h"
#include "measure/observer.h"
#include "sampling/chain/equilibration.h"
#include "sampling/configuration.h"
#include "sampling/probe_covariance.h"

namespace pairinv {
namespace {

void measure_thermodynamics(const SimulationTask& task, MarkovChain& chain, Vector& column) {
  const StatePoint& state = task.state;
  column[task.plan.energy_row()] = state.thermal_energy * chain.energy() / state.particles;
  if (!task.measure_pressure) return;
  const double unit = state.thermal_energy / (state.dimension * state.volume());
  column[task.plan.pressure_row()] = state.density * state.thermal_energy + unit * chain.virial();
  column[task.plan.impulse_row()] = unit * chain.impulse();
}

/// Rounds each row to a multiple of 2⁻²⁸ of its natural unit. That is far below the noise, and sums
/// of up to 2²⁵ units are exact.
void round_responses(const SimulationTask& task, Matrix& responses) {
  constexpr int fraction_bits = 28;
  const StatePoint& state = task.state;
  for (int row = 0; row < responses.rows(); ++row) {
    const double unit =
        row < task.plan.energy_row()
            ? 1
            : state.thermal_energy * (row == task.plan.energy_row() ? 1 : state.density);
    const double quantum = std::ldexp(1.0, std::ilogb(unit) - fraction_bits);
    responses.row(row) = (responses.row(row) / quantum).array().round() * quantum;
  }
}

double drift_of(const Vector& series) {
  const Index half = series.size() / 2;
  const double spread = std::sqrt((series.array() - series.mean()).square().mean());
  return half > 0 && spread > 0 ? (series.tail(half).mean() - series.head(half).mean()) / spread
                                : 0;
}

void sample(const SimulationTask& task, MarkovChain& chain, SimulationResult& result) {
  Observer observer(task.state, task.plan);

  std::optional<ProbeCovariance> covariance;
  if (task.probes.rows() > 0) covariance.emplace(task.plan.rows(), task.probes.rows());
  const long samples = std::max(task.sweeps / task.sample_interval / task.blocks, 1L);
  std::vector<double> energies;
  std::vector<double> intensities;
  std::vector<double> sizes;
  Diagnostics& diagnostics = result.diagnostics;
  chain.counts = {};
  for (int block = 0; block < task.blocks; ++block) {
    for (long i = 0; i < samples; ++i) {
      const double start = team_seconds();
      const MoveCounts before = chain.counts;
      chain.run(task.sample_interval);
      diagnostics.move_seconds += team_seconds() - start;
      Vector column = observer.pair_statistics(chain.chain.positions);
      measure_thermodynamics(task, chain, column);
      if (covariance)
        covariance->add(column, task.probes * column,
                        2 * (block * samples + i) / (task.blocks * samples));
      // Each trajectory gives the energy for nothing.
      if (const double count = chain.counts.trajectories - before.trajectories; count > 0)
        column[task.plan.energy_row()] =
            task.state.thermal_energy / task.state.particles *
            (chain.counts.trajectory_energies - before.trajectory_energies) / count;
      result.blocks.col(block) += column / samples;
      energies.push_back(chain.energy());
      intensities.push_back(monitored_intensity(chain));
      if (chain.has_bonds()) sizes.push_back(chain.molecular_size());
    }
  }
  if (covariance) {
    result.responses = covariance->responses();
    round_responses(task, result.responses);
  }
  const MoveCounts& counts = chain.counts;
  const double trials = counts.local_trials + counts.jump_trials;
  diagnostics.acceptance = trials > 0
                               ? (counts.local_accepted + counts.jump_accepted) / trials
                               : counts.trajectories_accepted / std::max(counts.trajectories, 1.0);
  diagnostics.energy_time = statistical_inefficiency(energies) * task.sample_interval / 2;
  diagnostics.density_time = std::max(statistical_inefficiency(intensities),
                                      sizes.empty() ? 0 : statistical_inefficiency(sizes)) *
                             task.sample_interval / 2;
  diagnostics.drift = drift_of(to_vector(energies));
  diagnostics.largest_mode = observer.largest_mode();
}

void run_equilibrium(const SimulationTask& task, const std::atomic<bool>* cancel,
                     SimulationResult& result) {
  Diagnostics& diagnostics = result.diagnostics;
  MarkovChain chain(task, cancel);
  const double start = team_seconds();
  Warmup warmup = task.warmup;
  const Readiness readiness = equilibrate(chain, task, warmup);
  diagnostics.move_seconds = team_seconds() - start;
  diagnostics.equilibration_sweeps = chain.sweeps();
  diagnostics.overlapping = readiness == Readiness::jammed;
  diagnostics.equilibrated = readiness != Readiness::drifting;
  if (readiness == Readiness::paused) {
    result.warmup = std::move(warmup);
  } else if (!diagnostics.overlapping && task.sweeps > 0) {
    sample(task, chain, result);
  }
  diagnostics.sweeps = chain.sweeps();
  result.end = std::move(chain.chain);
}

/// Here a "sweep" is one independent configuration.
void run_process(const SimulationTask& task, const std::atomic<bool>* cancel,
                 SimulationResult& result) {
  Observer observer(task.state, task.plan);
  RandomStream random(task.stream);
  const long samples = std::max(task.sweeps / task.blocks, 1L);
  for (long i = 0; i < samples * task.blocks; ++i) {
    if (cancel != nullptr && *cancel) throw Interrupted("simulation cancelled");
    result.end.positions =
        task.process == Process::cloaked_url
            ? cloaked_lattice(task.state, random)
            : random_sequential_addition(task.state, task.potentials[0].core_diameter(), random);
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
  const double start = team_seconds();
  SimulationResult result;
  result.blocks = Matrix::Zero(task.plan.rows(), task.blocks);
  if (task.process == Process::equilibrium) {
    run_equilibrium(task, cancel, result);
  } else {
    run_process(task, cancel, result);
  }
  if (!task.keep_configuration && !result.has_paused()) result.end.positions = std::vector<Point>();
  result.diagnostics.seconds = team_seconds() - start;
  return result;
}

}  // namespace pairinv
