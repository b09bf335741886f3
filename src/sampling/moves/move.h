// What all trial moves share.

#pragma once

#include <atomic>

#include "core/error.h"
#include "core/random.h"
#include "sampling/energy/energy_terms.h"

namespace pairinv {

struct MoveCounts {
  double local_trials = 0;
  double local_accepted = 0;
  double jump_trials = 0;
  double jump_accepted = 0;
  double wave_trials = 0;
  double wave_accepted = 0;
  double swap_trials = 0;
  double swap_accepted = 0;
  double trajectories = 0;
  double trajectories_accepted = 0;  ///< the sum of their chances
  double trajectory_energies = 0;    ///< the sum of the chain's energy after each
  double chain_flight = 0;           ///< of event chains: how far their particles flew,
  double chain_chords = 0;           ///< and how far the motion leapt at their contacts

  [[nodiscard]] double local_acceptance() const {
    return local_accepted / std::max(local_trials, 1.0);
  }
  [[nodiscard]] double jump_acceptance() const {
    return jump_accepted / std::max(jump_trials, 1.0);
  }
};

/// The parts of a chain that a move reads and changes.
struct MoveContext {
  ChainState& chain;
  EnergyTerms& energy;
  RandomStream& random;
  MoveCounts& counts;
  const std::atomic<bool>* cancel;

  void stop_if_cancelled() const {
    if (cancel != nullptr && cancel->load(std::memory_order_relaxed))
      throw Interrupted("simulation cancelled");
  }
};

/// Picks a share of the sweeps, evenly spaced.
class Turns {
 public:
  /// A `credit` from 0 to 1 sets the phase.
  explicit Turns(double credit = 0) : credit_(credit) {}

  bool is_due(double share) {
    credit_ += share;
    if (credit_ < 1) return false;
    credit_ -= 1;
    return true;
  }

 private:
  double credit_;
};

/// One kind of trial move. Each must keep the canonical distribution by itself.
class Move {
 public:
  virtual ~Move() = default;

  /// Called before each run of sweeps; the tuner may have changed the step since the last.
  virtual void prepare(const MoveContext& /*context*/) {}
  /// Makes this move's trials of one sweep.
  virtual void sweep(const MoveContext& context) = 0;
};

// Each gives nothing for a task that it does not suit. docs/architecture.md says how to add one.
#define PAIRINV_MOVE(name) \
  std::unique_ptr<Move> name##_move(const SimulationTask& task, const Kernels& kernels);
#include "sampling/moves/moves.inc"
#undef PAIRINV_MOVE

}  // namespace pairinv
