// Tests the cell that a trajectory states.

#pragma once

#include <array>
#include <bitset>
#include <limits>
#include <map>

#include "measure/bulk/near_pairs.h"

namespace pairinv {

/// Whether frames are periodic in their cell. If so, nothing marks its faces: pairs that meet
/// through an image keep the same distance as the others, and no gap is left between the images.
class CellFit {
 public:
  explicit CellFit(int dimension) : dimension_(dimension) {}

  void add(const Frame& frame, const NearPairs& near);

  /// Whether particles run into the images of others.
  [[nodiscard]] bool has_overlaps() const;
  /// Whether the coordinates stop short of the faces.
  [[nodiscard]] bool has_gap() const;
  /// Whether they spread over many cells, and folding them leaves nothing but an ideal gas.
  [[nodiscard]] bool is_scrambled() const;
  /// Of the coordinates, in cells.
  [[nodiscard]] Eigen::Vector3d spans() const { return highest_ - lowest_; }

 private:
  static constexpr std::uint32_t slices = 4096;
  static constexpr double infinite = std::numeric_limits<double>::infinity();

  int dimension_;
  Eigen::Vector3d lowest_ = Eigen::Vector3d::Constant(infinite);
  Eigen::Vector3d highest_ = Eigen::Vector3d::Constant(-infinite);
  std::array<std::bitset<slices>, 3> is_visited_;
  double closest_direct_ = infinite;
  /// The least distance of each two particles that have come closer than that through an image.
  /// They count once, however many frames show them.
  std::map<std::pair<Label, Label>, double> overlaps_;
  double close_pairs_ = 0;
  double close_images_ = 0;  ///< those of them that meet through an image
  double frames_ = 0;
  double pairs_ = 0;
  double direct_pairs_ = 0;
  double closest_ = 1;  ///< the least distance, as a share of the range
};

}  // namespace pairinv
