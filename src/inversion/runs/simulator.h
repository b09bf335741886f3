#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <span>
#include <vector>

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
};

/// The statistics of one potential in one state, from several chains.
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
};

struct ChainsRequest {
  SimulationTask task;  ///< with its equilibration and probes; `sweeps` are those of one chain
  std::span<const ChainState> starts{};
};

/// The two sides of a finite difference.
struct DifferenceRequest {
  std::array<SimulationTask, 2> sides;  ///< with their equilibration
  long sweeps = 0;                      ///< wanted on each side
  std::span<const ChainState> starts;
};

struct DifferenceResult {
  std::array<Vector, 2> means;
  long sweeps = 0;  ///< sampled on each side
  std::array<Diagnostics, 2> diagnostics;
};

/// Turns what an iteration asks for into batches of tasks, which the requests of all states share.
/// How the work is split depends on the number of chains and never on the number of workers.
class Simulator {
 public:
  /// `stream` names the iteration.
  Simulator(Executor& executor, const StreamKey& stream, int chains, Effort& effort)
      : executor_(executor), stream_(stream), chains_(chains), effort_(effort) {}

  std::vector<Ensemble> run_chains(std::vector<ChainsRequest> requests);
  std::vector<DifferenceResult> run_differences(const std::vector<DifferenceRequest>& requests);

 private:
  /// Runs a batch and returns its results in the order of its tasks.
  std::vector<SimulationResult> run(std::vector<double> costs,
                                    const std::function<SimulationTask(std::size_t)>& task);
  void count(const SimulationResult& result, const StatePoint& state);

  Executor& executor_;
  StreamKey stream_;
  int chains_;
  Effort& effort_;
};

}  // namespace pairinv
