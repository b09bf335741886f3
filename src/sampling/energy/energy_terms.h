#pragma once

#include "sampling/energy/pair_energy.h"
#include "sampling/energy/reciprocal_sum.h"

namespace pairinv {

/// The terms of a chain's energy, in kT. A move that accepts a trial tells each of them, and adds
/// the change to `total`. A copy shares the particles of `pairs`.
struct EnergyTerms {
  EnergyTerms(const SimulationTask& task, const Interaction& interaction,
              std::span<const Point> positions, const Kernels& kernels);

  /// Recomputes `total`, which sheds the rounding that updates have gathered.
  void refresh(std::span<const Point> positions);
  [[nodiscard]] double reciprocal_energy() const { return reciprocal ? reciprocal->energy() : 0; }

  PairEnergy pairs;
  std::optional<ReciprocalSum> reciprocal;
  double total = 0;
};

}  // namespace pairinv
