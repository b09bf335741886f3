#pragma once

#include <memory>

#include "sampling/moves/move.h"

namespace pairinv {

/// Canonical Metropolis sampling: in a sweep, each of the task's moves takes its turn. Energies are
/// in kT.
class MarkovChain {
 public:
  MarkovChain(const SimulationTask& task, const Interaction& interaction,
              const std::atomic<bool>* cancel = nullptr,
              const Kernels& kernels = pairinv::kernels());

  void run(long sweeps);

  /// Recomputes the running energy from the positions.
  void refresh_energy() { energy_.refresh(chain.positions); }
  [[nodiscard]] double energy() const { return energy_.total; }
  [[nodiscard]] double reciprocal_energy() const { return energy_.reciprocal_energy(); }
  /// The pair sums that Interaction describes, if the task measures the pressure.
  double virial();
  double impulse();
  bool has_overlaps();

  [[nodiscard]] const StatePoint& state_point() const { return state_; }
  [[nodiscard]] long sweeps() const { return sweeps_; }

  ChainState chain;  ///< the tuner may change its steps and jump fraction between runs
  MoveCounts counts;

 private:
  StatePoint state_;
  const std::atomic<bool>* cancel_;
  RandomStream random_;
  EnergyTerms energy_;
  std::vector<std::unique_ptr<Move>> moves_;
  long sweeps_ = 0;
};

}  // namespace pairinv
