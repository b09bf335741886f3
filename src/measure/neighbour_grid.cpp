#include "measure/neighbour_grid.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>

namespace pairinv {

FrameGeometry::FrameGeometry(const Frame& frame, int dimension)
    : dimension_(dimension), cell_(Eigen::Matrix3d::Identity()), window_(frame.window) {
  cell_.topLeftCorner(dimension, dimension) = frame.cell.topLeftCorner(dimension, dimension);
  inverse_ = cell_.inverse();
}

double FrameGeometry::least_width() const {
  return (window_[0] > 0 ? window_ : widths()).head(dimension_).minCoeff();
}

double FrameGeometry::volume() const {
  return window_[0] > 0 ? window_.head(dimension_).prod() : std::abs(cell_.determinant());
}

Point FrameGeometry::point_of(const Eigen::Vector3d& position) const {
  const Eigen::Vector3d fraction = inverse_ * position;
  Point point{};
  for (int axis = 0; axis < std::min(dimension_, 3); ++axis) {
    point.at(axis) = static_cast<std::uint32_t>(
        std::llround((fraction[axis] - std::floor(fraction[axis])) * fixed_point_box));
  }
  return point;
}

std::vector<Point> FrameGeometry::points_of(const Frame& frame) const {
  std::vector<Point> points(frame.positions.size());
  std::ranges::transform(frame.positions, points.begin(),
                         [&](const Eigen::Vector3d& position) { return point_of(position); });
  return points;
}

Point FrameGeometry::place(Point words) const {
  for (int axis = 0; axis < 3; ++axis)
    words.at(axis) = axis < dimension_ ? words.at(axis) / (window_[0] > 0 ? 2 : 1) : 0;
  return words;
}

double FrameGeometry::room_around(const Point& point) const {
  double room = std::numeric_limits<double>::infinity();
  for (int axis = 0; window_[0] > 0 && axis < std::min(dimension_, 3); ++axis) {
    const double along = 2.0 * point.at(axis) / fixed_point_box;
    room = std::min(room, window_[axis] * std::min(along, 1 - along));
  }
  return room;
}

NeighbourGrid::NeighbourGrid(const FrameGeometry& geometry, const std::vector<Point>& points,
                             double range)
    : unit_(geometry.cell() / fixed_point_box), squared_range_(square(range)) {
  // A window fills only half of its cell along each axis.
  const double most_cells = 2 * std::pow(points.size(), 1.0 / geometry.dimension());
  for (int axis = 0; axis < geometry.dimension(); ++axis) {
    const auto fitting = static_cast<int>(std::min(geometry.widths()[axis] / range, most_cells));
    cells_.at(axis) = fitting >= 3 ? fitting : 1;
    reach_.at(axis) = fitting >= 3 ? 1 : 0;
  }
  members_.resize(cells_[0] * cells_[1] * cells_[2]);
  for (std::uint32_t i = 0; i < points.size(); ++i)
    members_[cell_of(points[i], {})].emplace_back(i, points[i]);
}

int species_of(const Frame& frame, std::size_t particle) {
  return static_cast<int>(
      std::ranges::upper_bound(frame.species_starts, static_cast<int>(particle)) -
      frame.species_starts.begin());
}

Eigen::Vector3d FrameGeometry::widths() const { return inverse_.rowwise().norm().cwiseInverse(); }

}  // namespace pairinv
