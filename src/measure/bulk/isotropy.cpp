#include "measure/bulk/isotropy.h"

#include <cmath>

namespace pairinv {
namespace {

/// In a liquid, one pair for so many particles lies on the wall of g₂.
constexpr std::size_t particles_a_wall_pair = 2;
/// The range of the near pairs is so many places wide, which makes one about half a spacing.
constexpr double places_in_range = 4;
constexpr double aligned_deviations = 4.5;
constexpr std::size_t most_sampled_pairs = 30'000;
constexpr int stretch_steps = 60;

}  // namespace

Eigen::Vector3d IsotropyWatch::alignment(const std::vector<NearPair>& pairs,
                                         const Eigen::Vector3d& stretches) const {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const NearPair& pair : pairs) {
    // A window loses more of the pairs that lie along its shortest side.
    double seen = 1;
    for (int axis = 0; axis < dimension_ && window_[0] > 0; ++axis)
      seen *= 1 - std::abs(pair.gap[axis]) / window_[axis];
    sum += pair.gap.cwiseProduct(stretches).normalized().cwiseAbs2() / std::max(seen, 0.1);
  }
  if (sum.isZero(0)) return sum;
  sum /= sum.sum();
  sum.head(dimension_).array() -= 1.0 / dimension_;
  return sum;
}

void IsotropyWatch::add(const Frame& frame, const NearPairs& near) {
  if (dimension_ == 1) return;
  window_ = frame.window;
  if (wall_.size() > most_sampled_pairs) return;
  for (const NearPair& pair : near.closest(near.centres / particles_a_wall_pair)) {
    const Eigen::Vector3d place =
        ((frame.positions[pair.first] - pair.gap / 2) * places_in_range / near.range)
            .array()
            .floor();
    if (places_.insert({place.x(), place.y(), dimension_ == 3 ? place.z() : 0}).second)
      wall_.push_back(pair);
  }
  if (sample_.pairs.size() > most_sampled_pairs) return;
  sample_.pairs.insert(sample_.pairs.end(), near.pairs.begin(), near.pairs.end());
  sample_.centres += near.centres;
}

std::optional<Eigen::Vector3d> IsotropyWatch::stretches() const {
  // Of a squared cosine, over random directions.
  const double variance = 2.0 * (dimension_ - 1) / (square(dimension_) * (dimension_ + 2));
  if (!(alignment(wall_, Eigen::Vector3d::Ones()).cwiseAbs().maxCoeff() >
        aligned_deviations * std::sqrt(variance / static_cast<double>(wall_.size()))))
    return std::nullopt;
  Eigen::Vector3d found = Eigen::Vector3d::Ones();
  NearPairs stretched = sample_;
  // Robbins and Monro's steps, because the response depends on how steep the wall is.
  for (int step = 1; step <= stretch_steps; ++step) {
    for (NearPair& pair : stretched.pairs) pair.distance = pair.gap.cwiseProduct(found).norm();
    const Eigen::Vector3d excess =
        alignment(stretched.closest(stretched.centres / particles_a_wall_pair), found);
    found.array() *= (excess / step).array().exp();
  }
  return found / found[0];
}

}  // namespace pairinv
