// A part of a chain's energy beside the pairs in real space. It prices a trial, commits it, and
// gives forces and a virial. It is called once a trial, and never for each pair. Energies are in
// kT.

#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>

#include "kernels/kernels.h"
#include "sampling/task.h"

namespace pairinv {

/// One particle moves. In a swap, its partner goes the opposite way.
struct Change {
  int particle;
  Point from;
  Point to;
  std::optional<int> partner{};
};

/// In kT per side of the box.
using Forces = std::vector<std::array<float, 3>>;

class EnergyTerm {
 public:
  virtual ~EnergyTerm() = default;

  /// The change of the energy. `positions` are those before the trial.
  virtual double propose(std::span<const Point> positions, const Change& change) = 0;
  /// Commits the last proposal.
  virtual void accept() = 0;

  /// The same for a move of all particles, but it returns the energy itself.
  virtual double propose_all(std::span<const Point> positions) = 0;
  virtual void accept_all() = 0;

  /// It drops the last proposal. Bonded terms add none: FlexibleBodies flies under them.
  virtual void add_forces(std::span<const Point> positions, Forces& forces) = 0;
  /// -L ∂βU/∂L of the accepted positions. Over d V, it is the term's share of βp.
  [[nodiscard]] virtual double virial(std::span<const Point> positions) const = 0;
};

/// docs/architecture.md says how to add one.
struct EnergyTermKind {
  bool (*applies)(const SimulationTask& task);
  std::unique_ptr<EnergyTerm> (*make)(const SimulationTask& task, const Kernels& kernels);
};

#define PAIRINV_ENERGY_TERM(name) EnergyTermKind name##_term();
#include "sampling/energy/energy_terms.inc"
#undef PAIRINV_ENERGY_TERM

}  // namespace pairinv
