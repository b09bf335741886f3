#include "measure/bulk/cell_fit.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace pairinv {
namespace {

/// -ln of the chance that all of the closest pairs meet through an image.
constexpr double overlap_surprise = 14;
constexpr std::size_t most_overlaps = 10'000;
/// The chance that a pair meets through an image is taken from those up to this multiple of the
/// closest direct pair's distance. Particles of one size have diffused about equally far.
constexpr double similar_distance = 1.25;
/// A gap at the faces is so many times wider than any inside.
constexpr double face_gap = 3;
/// Fewer near pairs cannot tell.
constexpr double fewest_telling_pairs = 100;
constexpr double scrambled_direct_share = 0.05;
/// A core keeps out more pairs than this, which an ideal gas lacks once in 3000 times.
constexpr double pairs_in_a_core = 8;

}  // namespace

void CellFit::add(const Frame& frame, const NearPairs& near) {
  const FrameGeometry geometry(frame, dimension_);
  const Eigen::Matrix3d inverse = geometry.cell().inverse();
  for (const Eigen::Vector3d& position : frame.positions) {
    const Eigen::Vector3d fraction = inverse * position;
    lowest_ = lowest_.cwiseMin(fraction);
    highest_ = highest_.cwiseMax(fraction);
    const Point point = geometry.point_of(position);
    for (int axis = 0; axis < dimension_; ++axis)
      is_visited_.at(axis).set(part_of(point.at(axis), slices));
  }

  const Eigen::Vector3d axes(1, dimension_ > 1 ? 1 : 0, dimension_ > 2 ? 1 : 0);
  const auto is_direct = [&](const NearPair& pair) {
    const Eigen::Vector3d shift =
        frame.positions[pair.first] - frame.positions[pair.second] - pair.gap;
    return shift.cwiseAbs2().dot(axes) < square(near.range);
  };
  double closest_direct = infinite;
  for (const NearPair& pair : near.pairs) {
    closest_ = std::min(closest_, pair.distance / near.range);
    if (!is_direct(pair)) continue;
    closest_direct = std::min(closest_direct, pair.distance);
    ++direct_pairs_;
  }
  closest_direct_ = std::min(closest_direct_, closest_direct);
  std::erase_if(overlaps_, [&](const auto& overlap) { return overlap.second >= closest_direct_; });
  for (const NearPair& pair : near.pairs) {
    if (pair.distance > similar_distance * closest_direct) continue;
    ++close_pairs_;
    if (!is_direct(pair)) ++close_images_;
    if (pair.distance >= closest_direct_ || overlaps_.size() >= most_overlaps) continue;
    double& least =
        overlaps_.try_emplace(std::minmax(frame.ids[pair.first], frame.ids[pair.second]), infinite)
            .first->second;
    least = std::min(least, pair.distance);
  }
  pairs_ += static_cast<double>(near.pairs.size());
  ++frames_;
}

bool CellFit::has_overlaps() const {
  return static_cast<double>(overlaps_.size()) * std::log(close_pairs_ / close_images_) >
         overlap_surprise;
}

bool CellFit::has_gap() const {
  for (int axis = 0; axis < dimension_ && pairs_ >= fewest_telling_pairs * frames_; ++axis) {
    const double span = spans()[axis];
    const auto first =
        static_cast<std::size_t>((lowest_[axis] - std::floor(lowest_[axis])) * slices);
    int widest = 0;
    int empty = 0;
    for (std::size_t i = 0; span < 1 && static_cast<double>(i) < span * slices; ++i) {
      empty = is_visited_.at(axis)[(first + i) % slices] ? 0 : empty + 1;
      widest = std::max(widest, empty);
    }
    if ((1 - span) * slices > face_gap * (widest + 1)) return true;
  }
  return false;
}

bool CellFit::is_scrambled() const {
  return pairs_ >= fewest_telling_pairs && direct_pairs_ < scrambled_direct_share * pairs_ &&
         pairs_ * std::pow(closest_, dimension_) < pairs_in_a_core;
}

}  // namespace pairinv
