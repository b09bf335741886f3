// The pair potential of frames in equilibrium, without a simulation (Hyvärinen, J. Mach. Learn.
// Res. 6, 695). For any smooth field u of the positions, ⟨∇·u + u·f⟩ = 0, where f = -∇βU. With
// f = Σ θ_a f_a and u = f_b this is a linear system:
//
//     Σ_a ⟨f_b · f_a⟩ θ_a = -⟨∇·f_b⟩.
//
// Each f_a is the sum of pair forces that have the shape of one hat function of r. It holds at any
// density, but not for a hard core or a long-ranged tail, nor for positions that have errors.

#pragma once

#include <vector>

#include "measure/neighbour_grid.h"
#include "measure/radial_table.h"
#include "measure/ratio_blocks.h"
#include "model/channels.h"

namespace pairinv {

class ScoreMatching {
 public:
  ScoreMatching(int dimension, const Frame& first);

  /// Frames beyond the first few hundred thousand particles are passed over.
  void add(const Frame& frame);
  /// βv by pair, with errors, from the closest distance that has enough pairs. Empty if the frames
  /// are too few, too small or of too many species.
  [[nodiscard]] std::vector<RadialTable> potentials() const;

 private:
  [[nodiscard]] Index size() const { return layout_.pairs() * hats_; }

  int dimension_;
  Channels layout_;
  Vector knots_;    ///< evenly spaced in ln r; the force vanishes at the last
  Index hats_ = 0;  ///< 0 if nothing is estimated
  Vector pairs_;    ///< by hat, how many it has seen
  RatioBlocks sums_;
  long frames_ = 0;
  double particles_ = 0;
};

}  // namespace pairinv
