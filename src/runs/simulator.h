// Turns what an iteration asks for into batches of tasks, which the requests of all states share.
// How the work is split depends on the number of chains and never on the number of workers.

#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <span>
#include <vector>

#include "measure/block_series.h"
#include "runs/executor.h"

namespace pairinv {

struct Effort {
  long sweeps = 0;
  double moves = 0;
  double simulation_seconds = 0;
  double move_seconds = 0;
  double master_seconds = 0;  ///< all that is not simulation, the fits on other ranks included
  double serial_seconds = 0;  ///< the part of that in which no worker had a task

  void add_master(double seconds, double beside_workers = 0) {
    master_seconds += seconds;
    serial_seconds += seconds - beside_workers;
  }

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
  int chains = 0;  ///< 0 for all that the simulator has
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
  long parts = 0;    ///< the tasks of a side
  Matrix responses;  ///< as an Ensemble's, but within each task
};

/// The most chains, up to these, whose blocks can be merged evenly.
int mergeable_chains(long chains);

class Simulator {
 public:
  /// `stream` names the iteration. A chain is saved after about `segment_seconds`, so an
  /// interruption loses no more.
  Simulator(Executor& executor, const StreamKey& stream, int chains, Effort& effort,
            double segment_seconds = infinity)
      : executor_(executor),
        stream_(stream),
        chains_(chains),
        effort_(effort),
        segment_seconds_(segment_seconds) {}

  std::vector<Ensemble> run_chains(std::vector<ChainsRequest> requests);
  std::vector<DifferenceResult> run_differences(std::vector<DifferenceRequest> requests);
  /// Sends the fits of a search to the workers.
  FitRunner fit_runner();
  /// The CPU seconds that the calling thread has spent while the workers had tasks.
  [[nodiscard]] double waiting_seconds() const { return waiting_seconds_; }

 private:
  /// One chain, which is run as a sequence of tasks.
  struct Strand {
    const SimulationTask* task;  ///< of a segment
    const ChainState* start;     ///< or none
    double sampling_cost;        ///< the estimated seconds of a segment
    double sweep_cost;           ///< and of a sweep that is discarded
    std::size_t pool;
    bool keeps_end;
    Diagnostics diagnostics{};  ///< sums over the segments
    double drift = 0;           ///< of the first
    ChainState end{};
    Warmup warmup{};
    std::optional<StreamKey> last{};  ///< the task that made `end`
  };
  using Receiver = std::function<void(std::size_t strand, long segment, const SimulationResult&)>;

  /// Stops early if the hard cores of all have jammed.
  void run_strands(std::vector<Strand>& strands, long segments, const Receiver& receive);
  /// Runs one task of each strand that is `due`, and returns those that paused.
  std::vector<std::size_t> advance(std::vector<Strand>& strands,
                                   const std::vector<std::size_t>& due, long segment, bool is_last,
                                   const Receiver& receive);

  Executor& executor_;
  StreamKey stream_;
  int chains_;
  Effort& effort_;
  double segment_seconds_;
  double waiting_seconds_ = 0;
  const char* purpose_ = "";
};

}  // namespace pairinv
