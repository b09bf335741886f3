// A function of r or k on a grid: along x, y and z, or along r, θ and φ. In 2D θ runs from the x
// axis; in 3D it runs from the z axis, and φ from the x axis. The function is even, so half of all
// directions suffice.

#pragma once

#include <array>
#include <functional>
#include "core/harmonics.h"

namespace pairinv {

struct VectorGrid {
  int dimension = 2;
  bool polar = false;
  bool averaged = false;  ///< values are means over cells, not values at points
  std::array<std::vector<double>, 3> axes{{{0}, {0}, {0}}};  ///< ascending
  Vector values{};  ///< the last axis runs fastest; NaN: none
  Vector errors{};  ///< empty when unknown

  [[nodiscard]] bool empty() const { return values.size() == 0; }
  [[nodiscard]] Index size() const {
    return std::ssize(axes[0]) * std::ssize(axes[1]) * std::ssize(axes[2]);
  }
  [[nodiscard]] double step(int axis) const {
    return (axes.at(axis).back() - axes.at(axis).front()) /
           static_cast<double>(axes.at(axis).size() - 1);
  }
  [[nodiscard]] Vector3 coordinates(Index node) const;
  [[nodiscard]] Vector3 position(const Vector3& coordinates) const;
  [[nodiscard]] Vector3 coordinates_of(const Vector3& position) const;
  [[nodiscard]] double cell_volume(Index node) const;
  /// The node whose cell holds the position or its opposite, on even axes; -1 if there is none.
  [[nodiscard]] Index node_at(const Vector3& position) const;
};

/// Of one pair of species. Either grid may be empty.
struct GridTarget {
  VectorGrid g2;
  VectorGrid structure_factor;
};

/// Half of all directions in narrow cells, and equal bins from r = 0. It has no values yet.
VectorGrid polar_grid(int dimension, double bin_width, int bins);
/// The wavevectors with k_x >= 0, up to `largest` along each axis, of a box with these sides.
VectorGrid wavevector_grid(int dimension, const Vector3& sides, double largest);
/// The values for a polar grid, from a function that gives them at all its radii along a direction.
Vector polar_values(const VectorGrid& grid, const std::function<Vector(const Vector3& unit)>& ray);

/// A grid between its nodes, by cubics along each axis. The smoothing by angular cells is undone;
/// that by radial bins or pixels is kept, so a value stands for a bin of the grid's own width.
class GridInterpolant {
 public:
  explicit GridInterpolant(VectorGrid grid);

  [[nodiscard]] const VectorGrid& grid() const { return grid_; }
  [[nodiscard]] double operator()(const Vector3& position) const;
  /// The variance of the mean over a unit of volume there; 0 if the grid has no errors.
  [[nodiscard]] double noise_density(const Vector3& position) const;
  /// How far the grid reaches along a vector, in units of its length.
  [[nodiscard]] double reach(const Vector3& along) const;
  /// The width of a pixel or a radial bin.
  [[nodiscard]] double resolution() const;

 private:
  using Place = Eigen::Array<Index, 3, 1>;
  [[nodiscard]] Index padded_index(const Place& place) const;
  [[nodiscard]] double interpolate(const Vector3& coordinates) const;
  void fill_gaps();
  void pad();
  void sharpen_angles();

  VectorGrid grid_;
  Place sizes_;
  Place margin_;
  Vector padded_;  ///< with two more nodes at each end of an axis
};

}  // namespace pairinv
