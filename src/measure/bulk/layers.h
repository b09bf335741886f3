// Tests the dimension of a trajectory.

#pragma once

#include <array>

#include "measure/neighbour_grid.h"

namespace pairinv {

/// How far the particles spread along each axis, which shows whether they fill their dimension.
class LayerWatch {
 public:
  explicit LayerWatch(int dimension) : dimension_(dimension) {}

  void add(const Frame& frame);

  /// The rms spread along an axis, in the mean spacings of the particles across it.
  [[nodiscard]] double thickness(int axis) const { return thicknesses_[axis] / particles_; }
  /// Whether the particles form one layer or one row across this axis.
  [[nodiscard]] bool is_thin(int axis) const;

 private:
  int dimension_;
  // Sums over frames, weighted by their particles.
  Eigen::Vector3d thicknesses_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d aspects_ = Eigen::Vector3d::Zero();  ///< the spread over the width across it
  double particles_ = 0;
};

}  // namespace pairinv
