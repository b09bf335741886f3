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

/// One kind of trial move. Each must keep the canonical distribution by itself.
class Move {
 public:
  virtual ~Move() = default;

  /// Called before each run of sweeps; the tuner may have changed the step since the last.
  virtual void prepare(const MoveContext& /*context*/) {}
  /// Makes this move's trials of one sweep.
  virtual void sweep(const MoveContext& context) = 0;
};

}  // namespace pairinv
