#include "measure/bulk/near_pairs.h"

#include <algorithm>
#include <cmath>

namespace pairinv {
namespace {

/// The range holds so many neighbours for each dimension.
constexpr double near_neighbours = 10;
/// So many particles show the structure of a frame to a few per cent.
constexpr std::size_t most_near_centres = 1000;
/// Only particles that have collapsed onto each other have more.
constexpr std::size_t most_near_pairs = 500'000;

}  // namespace

std::vector<NearPair> NearPairs::closest(std::size_t count) const {
  if (count >= pairs.size()) return pairs;
  std::vector<double> distances(pairs.size());
  std::ranges::transform(pairs, distances.begin(), &NearPair::distance);
  std::nth_element(distances.begin(), distances.begin() + static_cast<long>(count),
                   distances.end());
  std::vector<NearPair> kept;
  for (const NearPair& pair : pairs) {
    if (pair.distance < distances[count]) kept.push_back(pair);
  }
  return kept;
}

NearPairSearch::NearPairSearch(int dimension, const Frame& first)
    : dimension_(dimension), stride_(first.positions.size() / most_near_centres + 1) {
  const FrameGeometry geometry(first, dimension);
  range_ = std::min(
      geometry.state(first.positions.size()).spacing() *
          std::pow(near_neighbours * dimension / ball_volume(dimension, 1), 1.0 / dimension),
      geometry.widths().head(dimension).minCoeff() / 2);
}

NearPairs NearPairSearch::operator()(const Frame& frame) const {
  const FrameGeometry geometry(frame, dimension_);
  const std::vector<Point> points = geometry.points_of(frame);
  const NeighbourGrid grid(geometry, points, range_);
  NearPairs near{{}, 0, range_};
  const double share = ball_volume(dimension_, range_) / geometry.volume();
  for (std::size_t i = 0; i < points.size() && near.pairs.size() < most_near_pairs; i += stride_) {
    grid.around(points[i], i, [&](std::size_t j, const Eigen::Vector3d& gap) {
      near.pairs.push_back({i, j, gap, gap.norm()});
    });
    ++near.centres;
    near.ideal_count += share * static_cast<double>(i);
  }
  return near;
}

}  // namespace pairinv
