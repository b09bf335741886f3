// Displaces all particles along one long wave. Local moves need a time ∝ L² to change such a wave.
//
// With θ = k·r + φ, each particle follows dθ/ds = sin θ for a time s. The opposite s undoes that,
// so the move obeys detailed balance once the Jacobians Π dθ'/dθ enter Metropolis's rule.

#pragma once

#include "sampling/moves/large_box.h"
#include "sampling/moves/move.h"

namespace pairinv {

class Wave : public Move {
 public:
  Wave(std::vector<LongWave> waves, const Kernels& kernels);

  void sweep(const MoveContext& context) override;

  /// Whether the chain makes these moves. Jumps relax all waves at less cost, where they succeed.
  static bool is_needed(const ChainState& chain) { return chain.jump_fraction < 0.1; }

 private:
  /// Returns the logarithm of the Jacobian. `t` is tanh(s / 2).
  double flow(std::span<const Point> from, std::span<Point> to, const std::array<int, 3>& n,
              std::uint32_t phase, double t) const;

  std::vector<LongWave> waves_;
  std::vector<double> cumulative_weights_;
  const Kernels* kernels_;
  std::vector<Point> trial_;
  Turns turns_;
};

}  // namespace pairinv
