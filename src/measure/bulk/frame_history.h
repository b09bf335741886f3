// Whether all frames show the same state. Each is known by a coarse histogram of its near pairs.

#pragma once

#include <array>
#include <optional>
#include <vector>

#include "measure/bulk/near_pairs.h"
#include "measure/ratio_blocks.h"

namespace pairinv {

class FrameHistory {
 public:
  void add(const Frame& frame, const NearPairs& near, int dimension);

  /// The frames that lie far from the later ones, counted from 0 in the order of `add`. A start
  /// that is odd lasts until the first ordinary frame.
  [[nodiscard]] std::vector<long> odd_frames() const;

  /// The relative change from the first frame to the last, if it is significant.
  [[nodiscard]] std::optional<double> density_drift() const;
  /// The same of g₂, where it is largest.
  [[nodiscard]] std::optional<double> structure_drift() const;

 private:
  static constexpr int bins = 24;
  static constexpr std::size_t most_blocks = 256;

  /// Of a row whose size is `unit`, and whose counting noise in one frame is `noise`.
  [[nodiscard]] std::optional<double> drift(Index row, double unit, double noise) const;

  /// The roots of the counts, whose counting noise is 1/2 whatever their size.
  std::vector<std::array<float, bins>> roots_;
  /// g₂ in each bin, and then the density.
  RatioBlocks series_{bins + 1, most_blocks};
  double particles_ = 0;  ///< of all frames
};

}  // namespace pairinv
