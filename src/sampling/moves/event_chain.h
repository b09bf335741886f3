// Event chains of hard spheres (Bernard, Krauth and Wilson, Phys. Rev. E 80, 056704). A sphere
// flies along an axis until it touches another, which flies on in its place, until the flights add
// up to a given length. Nothing is rejected.
//
// At each contact the motion leaps ahead by a chord. So βp/ρ = 1 + Σ chords / Σ flights (Michel,
// Kapfer and Krauth, J. Chem. Phys. 140, 054116), with far less noise than a histogram gives.

#pragma once

#include <optional>

#include "sampling/moves/move.h"

namespace pairinv {

class EventChain : public Move {
 public:
  EventChain(const SimulationTask& task, const Kernels& kernels);
  /// It takes one species with a hard core and no other force.
  static bool suits(const SimulationTask& task);

  /// About N contacts. No cores may overlap.
  void sweep(const MoveContext& context) override;

 private:
  void run_chain(const MoveContext& context, CellList& cells, double length) const;

  StatePoint state_;
  const Kernels* kernels_;
  // Fixed-point.
  float diameter_;
  double free_path_;  ///< roughly
  double longest_flight_;
  std::optional<CellList> cells_;  ///< from the first sweep on
};

}  // namespace pairinv
