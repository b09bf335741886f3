// The density of each species along each axis of a periodic cell or an open window.

#pragma once

#include <array>
#include <optional>
#include <vector>

#include "measure/neighbour_grid.h"
#include "measure/ratio_blocks.h"

namespace pairinv {

class DensityProfile {
 public:
  DensityProfile(int dimension, const Frame& first);

  void add(const Frame& frame);

  /// The axis across which nearly all frames have an empty layer, as beside a slab or a wall.
  [[nodiscard]] std::optional<int> empty_axis() const;

  /// The part of a profile that is no fluctuation, as shares of the mean density.
  struct Unevenness {
    int species = 0;
    int axis = 0;
    double change = 0;    ///< from the lowest density to the highest
    double variance = 0;  ///< about what it adds to g₂ at short distances
  };
  /// Of the species and axis that have most of it.
  [[nodiscard]] Unevenness unevenness() const;

 private:
  [[nodiscard]] Index first_row(int species, int axis) const;
  [[nodiscard]] double particles(int species) const;
  /// The amplitudes of the waves that stand still. Those of the others are 0.
  [[nodiscard]] Vector standing_waves(int species, int axis) const;
  /// The amplitude of the longest wave, if it moves but never fades; else 0.
  [[nodiscard]] double travelling_wave(int species, int axis) const;

  int dimension_;
  int species_;
  bool is_open_;
  Eigen::Vector3d widths_;  ///< in mean spacings
  Matrix waves_;            ///< a row for each wave, a column for each slice of an axis
  /// For each species and axis: the amplitude of each wave, and the second and fourth power of
  /// that of the longest.
  RatioBlocks rows_;
  std::array<long, 3> empty_frames_{};
  long frames_ = 0;
};

}  // namespace pairinv
