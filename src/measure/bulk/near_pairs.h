// A sample of a frame's pairs within about two shells, of bounded size.

#pragma once

#include <vector>

#include "measure/neighbour_grid.h"

namespace pairinv {

struct NearPair {
  std::size_t first;
  std::size_t second;
  Eigen::Vector3d gap;  ///< from the nearest image of the second to the first
  double distance;
};

struct NearPairs {
  std::vector<NearPair> pairs;
  std::size_t centres = 0;  ///< the particles whose pairs were sought
  double range = 0;
  double ideal_count = 0;  ///< how many pairs an ideal gas would have given

  /// The closest pairs, in no order.
  [[nodiscard]] std::vector<NearPair> closest(std::size_t count) const;
};

/// Samples all frames as it does the first, so that their counts can be compared.
class NearPairSearch {
 public:
  NearPairSearch(int dimension, const Frame& first);

  [[nodiscard]] NearPairs operator()(const Frame& frame) const;

 private:
  int dimension_;
  std::size_t stride_;
  double range_ = 0;
};

}  // namespace pairinv
