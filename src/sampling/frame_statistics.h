#pragma once

#include <vector>

#include "core/frame.h"
#include "core/geometry.h"
#include "core/linear_algebra.h"
#include "statistics/target.h"

namespace pairinv {

/// Zero means automatic.
struct FrameGrids {
  double bin_width = 0;
  double largest_distance = 0;
  double shell_width = 0;
  double largest_wavenumber = 0;
};

/// g₂ and S of configurations whose cell and particle number may vary, in constant memory.
///
/// Every bin and shell is a ratio of sums over frames: pairs over ideal-gas pairs, or intensity
/// over wavevectors. A frame whose cell cannot hold a bin adds to neither sum.
class FrameStatistics {
 public:
  /// The first frame sets the grids that `grids` leaves open. Throws InputError.
  FrameStatistics(int dimension, const Frame& first, FrameGrids grids);

  void add(const Frame& frame);

  [[nodiscard]] RadialTable pair_correlation() const;
  [[nodiscard]] RadialTable structure_factor() const;
  /// With the mean particle number and density.
  [[nodiscard]] StatePoint state() const;
  [[nodiscard]] long frames() const { return frames_; }
  /// With too few frames for a spread, the errors are those of counting.
  [[nodiscard]] bool errors_are_measured() const { return frames_ >= 8; }

 private:
  struct Block {
    Vector sums;  ///< by bin, then by shell
    Vector weights;
  };

  void add_pairs(const Eigen::Matrix3d& cell, const std::vector<Point>& points, Block& block) const;
  void add_modes(const Eigen::Matrix3d& cell, const std::vector<Point>& points, Block& block);
  Block& open_block();
  [[nodiscard]] RadialTable table(Index first, const Vector& arguments) const;
  [[nodiscard]] Vector total_weights() const;

  int dimension_;
  FrameGrids grids_;
  int bins_ = 0;
  int shells_ = 0;
  std::vector<Block> blocks_;
  Vector wavenumber_sums_;
  long frames_a_block_ = 1;
  long frames_ = 0;
  double particle_sum_ = 0;
  double volume_sum_ = 0;
};

}  // namespace pairinv
