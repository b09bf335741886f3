// Canonical Metropolis sampling. A sweep moves the particles singly or collectively, and then the
// task's other moves take their turns. Energies are in kT.

#pragma once

#include <memory>

#include "sampling/moves/move.h"

namespace pairinv {

class MarkovChain {
 public:
  explicit MarkovChain(const SimulationTask& task, const std::atomic<bool>* cancel = nullptr,
                       const Kernels& kernels = pairinv::kernels());

  void run(long sweeps);

  /// Recomputes the running energy from the positions.
  void refresh_energy() { energy_.refresh(chain.positions); }
  [[nodiscard]] double energy() const { return energy_.total; }
  /// The sums that Interaction describes, if the task measures the pressure. Event chains give the
  /// first from their contacts since the last call.
  double virial();
  double impulse() { return energy_.pairs.impulse(chain.positions); }
  bool has_overlaps() { return energy_.pairs.has_overlaps(chain.positions); }

  enum class Collective { none, hybrid, event_chains };
  /// The kind that suits the task. The tuner decides its share.
  [[nodiscard]] Collective collective() const { return collective_kind_; }
  /// If it has a value, a share of 1 puts Ewald's sum on a mesh, and is faster by that factor.
  [[nodiscard]] std::optional<double> mesh_speedup() const { return mesh_speedup_; }
  /// Counts how single moves would fare, on a copy that feels only the pairs. A mesh allows none.
  void probe_single_moves();
  [[nodiscard]] const StatePoint& state_point() const { return task_.state; }
  [[nodiscard]] bool has_molecules() const { return task_.plan.channels.has_molecules(); }
  [[nodiscard]] bool has_bonds() const { return !task_.plan.channels.topology.bonded.empty(); }
  /// Their mean squared end-to-end distance, which is the slowest coordinate of long chains.
  [[nodiscard]] double molecular_size() const;
  /// The components of those vectors, molecule by molecule.
  [[nodiscard]] std::vector<double> end_to_end_vectors() const;
  [[nodiscard]] long sweeps() const { return sweeps_; }

  ChainState chain;  ///< the tuner may change its steps and shares between runs
  MoveCounts counts;

 private:
  [[nodiscard]] bool wants_mesh() const { return mesh_speedup_ && chain.collective_share == 1; }
  void make_collective();
  double rigid_virial();

  std::optional<double> mesh_speedup_;
  SimulationTask task_;
  const Kernels* kernels_;
  const std::atomic<bool>* cancel_;
  RandomStream random_;
  EnergyTerms energy_;
  Collective collective_kind_;
  std::unique_ptr<Move> displacement_;
  std::unique_ptr<Move> collective_;
  std::vector<std::unique_ptr<Move>> others_;
  Turns collective_turns_;
  long sweeps_ = 0;
};

}  // namespace pairinv
