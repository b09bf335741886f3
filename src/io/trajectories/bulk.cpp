#include "io/trajectories/bulk.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/geometry.h"

namespace pairinv {
namespace {

/// A layer is wider than the gaps of a crystal, in spacings, and would hold so many particles that
/// chance cannot empty it. It is empty below this share of them.
constexpr double least_layer_width = 1.3;
constexpr double least_layer_particles = 20;
constexpr double widest_layer = 0.34;  // of the box
constexpr double empty_share = 0.1;
constexpr int slices = 512;
/// Near a critical point, a small box has an empty layer now and then.
constexpr double least_share_of_frames = 0.8;

}  // namespace

double layer_thickness(const Frame& frame) {
  const auto count = static_cast<double>(frame.positions.size());
  const double height = frame.is_periodic[2] ? std::abs(frame.cell(2, 2)) : 0;
  double sum = 0;
  double squares = 0;
  for (const Eigen::Vector3d& position : frame.positions) {
    double z = position.z() - frame.positions.front().z();
    if (height > 0) z = std::remainder(z, height);
    sum += z;
    squares += z * z;
  }
  const double area = std::abs(frame.cell.topLeftCorner<2, 2>().determinant());
  return std::sqrt(std::max(squares / count - square(sum / count), 0.0) * count / area);
}

void VoidWatch::add(const Frame& frame, int dimension) {
  ++frames_;
  Eigen::Matrix3d cell = Eigen::Matrix3d::Identity();
  cell.topLeftCorner(dimension, dimension) = frame.cell.topLeftCorner(dimension, dimension);
  const Eigen::Matrix3d inverse = cell.inverse();
  const auto count = static_cast<double>(frame.positions.size());
  const double spacing = std::pow(std::abs(cell.determinant()) / count, 1.0 / dimension);
  // On a line, any cluster leaves a gap.
  for (int axis = 0; axis < dimension && dimension > 1; ++axis) {
    const double share = std::max(least_layer_width * spacing * inverse.row(axis).norm(),
                                  least_layer_particles / count);
    if (!(share <= widest_layer)) continue;
    std::array<int, slices> profile{};
    for (const Eigen::Vector3d& position : frame.positions) {
      const double along = inverse.row(axis).dot(position);
      const double place = (along - std::floor(along)) * slices;
      ++profile.at(place < slices ? static_cast<int>(place) : 0);
    }
    const auto width = static_cast<int>(std::ceil(share * slices));
    int inside = std::reduce(profile.begin(), profile.begin() + width);
    int fewest = inside;
    for (int first = 0; first < slices; ++first) {
      inside += profile.at((first + width) % slices) - profile.at(first);
      fewest = std::min(fewest, inside);
    }
    if (fewest < empty_share * share * count) ++empty_frames_.at(axis);
  }
}

std::optional<int> VoidWatch::empty_axis() const {
  const auto* emptiest = std::ranges::max_element(empty_frames_);
  if (static_cast<double>(*emptiest) <= least_share_of_frames * static_cast<double>(frames_))
    return std::nullopt;
  return static_cast<int>(emptiest - empty_frames_.begin());
}

}  // namespace pairinv
