// Finds the points within a range, which is at most half the least width of the cell.

#pragma once

#include <vector>

#include "core/frame.h"
#include "core/geometry.h"
#include "core/lattice.h"

namespace pairinv {

/// The cell or window of a frame, in its dimension.
class FrameGeometry {
 public:
  FrameGeometry(const Frame& frame, int dimension);

  [[nodiscard]] int dimension() const { return dimension_; }
  /// Axes beyond the dimension have unit vectors, so that determinants and inverses hold for all.
  [[nodiscard]] const Eigen::Matrix3d& cell() const { return cell_; }
  /// The distances between opposite faces of the cell.
  [[nodiscard]] Eigen::Vector3d widths() const;
  /// The least of those, or the shortest side of the window.
  [[nodiscard]] double least_width() const;
  /// Of the cell, or of the window.
  [[nodiscard]] double volume() const;
  [[nodiscard]] StatePoint state(std::size_t particles) const {
    return {dimension_, static_cast<double>(particles) / volume(), 1, static_cast<int>(particles)};
  }

  /// As fractions of the cell.
  [[nodiscard]] Point point_of(const Eigen::Vector3d& position) const;
  [[nodiscard]] std::vector<Point> points_of(const Frame& frame) const;
  /// Uniform words give a uniform point of the cell or the window.
  [[nodiscard]] Point place(Point words) const;
  /// The distance to the edge of the window; infinite in a periodic cell.
  [[nodiscard]] double room_around(const Point& point) const;

 private:
  int dimension_;
  Eigen::Matrix3d cell_;
  Eigen::Matrix3d inverse_;
  Eigen::Vector3d window_;
};

class NeighbourGrid {
 public:
  NeighbourGrid(const FrameGeometry& geometry, const std::vector<Point>& points, double range);

  /// Calls visit(index, centre - point) for those whose index is below `end`.
  template <class Visit>
  void around(const Point& centre, std::size_t end, const Visit& visit) const {
    for_each_lattice_vector(reach_, [&](const std::array<int, 3>& offset) {
      for (const auto& [index, point] : members_[cell_of(centre, offset)]) {
        if (index >= end) break;
        const Eigen::Vector3d gap =
            unit_ * Eigen::Vector3d(static_cast<std::int32_t>(centre[0] - point[0]),
                                    static_cast<std::int32_t>(centre[1] - point[1]),
                                    static_cast<std::int32_t>(centre[2] - point[2]));
        if (gap.squaredNorm() < squared_range_) visit(index, gap);
      }
    });
  }

 private:
  [[nodiscard]] std::size_t cell_of(const Point& point, const std::array<int, 3>& offset) const {
    std::size_t index = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto own = static_cast<int>(part_of(point[axis], cells_[axis]));
      index = index * cells_[axis] + (own + offset[axis] + cells_[axis]) % cells_[axis];
    }
    return index;
  }

  Eigen::Matrix3d unit_;
  double squared_range_;
  std::array<int, 3> cells_{1, 1, 1};
  std::array<int, 3> reach_{};
  std::vector<std::vector<std::pair<std::uint32_t, Point>>> members_;
};

/// Of a particle of a frame whose particles are ordered by species.
int species_of(const Frame& frame, std::size_t particle);

}  // namespace pairinv
