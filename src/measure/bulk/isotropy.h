// Tests the scales of a trajectory's axes.

#pragma once

#include <optional>
#include <set>
#include <vector>

#include "measure/bulk/near_pairs.h"

namespace pairinv {

/// Whether the core of the particles is round. If an axis has too small a scale, the closest pairs
/// all lie along it.
class IsotropyWatch {
 public:
  explicit IsotropyWatch(int dimension) : dimension_(dimension) {}

  void add(const Frame& frame, const NearPairs& near);

  /// The factors on the axes that make the core round, with 1 for x. Nothing if it is round within
  /// the noise.
  [[nodiscard]] std::optional<Eigen::Vector3d> stretches() const;

 private:
  /// Of these pairs: the mean squared cosine with each axis, less that of random directions.
  [[nodiscard]] Eigen::Vector3d alignment(const std::vector<NearPair>& pairs,
                                          const Eigen::Vector3d& stretches) const;

  int dimension_;
  Eigen::Vector3d window_ = Eigen::Vector3d::Zero();
  /// The closest pairs of each frame. Successive frames may show the same, so each place has one.
  std::vector<NearPair> wall_;
  std::set<std::array<double, 3>> places_;
  NearPairs sample_;  ///< of the first frames
};

}  // namespace pairinv
