// g₂ and S of a large system, from the particles that an open window shows.
//
// An even fluid has ρ² g₂(r) γ(r) pairs per unit of **r**, where γ is the volume that the window
// shares with its copy shifted by **r**. Dividing by γ corrects for the edges without a bias. ρ is
// the mean over all frames, so the number of particles may vary. The window's own density waves
// would mix S at different k, so S is the transform of this g₂.

#pragma once

#include <vector>

#include "measure/frame_statistics.h"

namespace pairinv {

class WindowStatistics {
 public:
  /// The first frame sets the grids that `grids` leaves open. Throws InputError.
  WindowStatistics(int dimension, const Frame& first, const FrameGrids& grids);

  void add(const Frame& frame);

  [[nodiscard]] RadialTable pair_correlation(int pair = 0) const;
  [[nodiscard]] RadialTable structure_factor(int pair = 0) const;
  [[nodiscard]] std::vector<double> fractions() const {
    return to_std(numbers() / numbers().sum());
  }
  [[nodiscard]] StatePoint state() const;
  [[nodiscard]] long frames() const { return frames_; }

 private:
  /// The mean of each species.
  [[nodiscard]] Vector numbers() const { return numbers_.means(0, layout_.species_count()); }
  /// ⟨N_a N_b⟩ / ⟨N_a⟩⟨N_b⟩. The sums are weighed by each frame's own numbers, which take most of
  /// the noise out of the ratio.
  [[nodiscard]] double number_factor(int pair) const;

  int dimension_;
  double volume_;
  FrameGrids grids_;
  int bins_;
  Vector shares_;  ///< by bin, of all pairs of an ideal gas
  Channels layout_;
  std::vector<RatioBlocks> pairs_;
  RatioBlocks numbers_;  ///< of each species
  long frames_ = 0;
};

}  // namespace pairinv
