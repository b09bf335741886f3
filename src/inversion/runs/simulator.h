#pragma once

#include "inversion/runs/executor.h"
#include "measure/block_series.h"

namespace pairinv {

struct Effort {
  long sweeps = 0;
  double moves = 0;
  double simulation_seconds = 0;
  double move_seconds = 0;
  double master_seconds = 0;

  [[nodiscard]] double cpu_seconds() const { return simulation_seconds + master_seconds; }

  void fields(auto&& field) {
    field("sweeps", sweeps);
    field("moves", moves);
    field("simulation_seconds", simulation_seconds);
    field("move_seconds", move_seconds);
    field("master_seconds", master_seconds);
  }
};

/// The statistics of one potential, from several chains.
struct Ensemble {
  BlockSeries series;
  long sweeps = 0;                 ///< sampled, over all chains
  std::vector<ChainState> chains;  ///< a few of the end states, from which later runs start
  Diagnostics diagnostics;         ///< means over the chains
  Matrix responses;                ///< to the probes: two independent estimates side by side

  /// The sweeps that the slowest monitored quantity needs to relax.
  [[nodiscard]] double relaxation() const {
    return std::max(diagnostics.energy_time, diagnostics.density_time);
  }

  void fields(auto&& field) {
    field("series", series);
    field("sweeps", sweeps);
    field("chains", chains);
    field("diagnostics", diagnostics);
    field("responses", responses);
  }
};

struct ChainsRequest {
  Potentials potentials;
  long sweeps_per_chain = 0;
  long equilibration = 0;
  long equilibration_limit = 0;
  Matrix probes;
};

/// The two sides of a finite difference.
struct DifferenceRequest {
  std::array<Potentials, 2> potentials;
  std::array<std::vector<Perturbation>, 2> perturbations;
  long sweeps = 0;  ///< wanted on each side
};

struct DifferenceResult {
  std::array<Vector, 2> means;
  long sweeps = 0;  ///< sampled on each side
  bool valid = true;
};

/// Turns what an iteration asks for into batches of tasks. How the work is split depends on the
/// number of chains and never on the number of workers.
class Simulator {
 public:
  /// `prototype` gives the box, the plan and the stream of this iteration.
  Simulator(Executor& executor, SimulationTask prototype, int chains, Effort& effort)
      : executor_(executor), prototype_(std::move(prototype)), chains_(chains), effort_(effort) {}

  Ensemble run_chains(const ChainsRequest& request, const std::vector<ChainState>& starts);

  std::vector<DifferenceResult> run_differences(const std::vector<DifferenceRequest>& requests,
                                                const std::vector<ChainState>& starts,
                                                long equilibration, bool with_pressure = false);

 private:
  /// Runs a batch and returns its results in the order of its tasks.
  std::vector<SimulationResult> run(std::vector<double> costs,
                                    const std::function<SimulationTask(std::size_t)>& task);

  Executor& executor_;
  SimulationTask prototype_;
  int chains_;
  Effort& effort_;
};

}  // namespace pairinv
