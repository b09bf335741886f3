// Coordinates that are whole pixels, or have few digits, allow only some distances, so g₂ would
// be a comb. Each position is therefore drawn anew within its pixel. That leaves the true g₂,
// smoothed as by an error of the positions whose size is known.

#pragma once

#include "core/frame.h"
#include "core/random.h"

namespace pairinv {

class PixelGrid {
 public:
  /// Finds the grid of the first frame, if it is too coarse for the bins. A `bin_width` of 0 stands
  /// for the usual one.
  PixelGrid(const Frame& first, int dimension, double bin_width);

  /// A frame that is off the grid shows that only the first was on it, and ends this.
  void spread(Frame& frame);

  /// 0 along an axis that has no grid.
  [[nodiscard]] const Eigen::Vector3d& steps() const { return steps_; }
  /// Of each coordinate: rounding and spreading each add a variance of step² / 12.
  [[nodiscard]] double error() const;
  /// Whether the steps are too long to be pixels: the particles sit on a lattice.
  [[nodiscard]] bool is_lattice() const { return is_lattice_; }

 private:
  int dimension_;
  Eigen::Vector3d steps_ = Eigen::Vector3d::Zero();
  bool is_lattice_ = false;
  RandomStream random_{{}};
};

}  // namespace pairinv
