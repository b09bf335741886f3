#include "measure/vector_grid.h"

#include <algorithm>
#include <utility>

#include "core/geometry.h"

namespace pairinv {
namespace {

std::vector<double> cell_centres(double width, int count) {
  return to_std(width * Vector::LinSpaced(count, 0.5, count - 0.5));
}

/// The place of a coordinate among the nodes of an axis: 0 at the first, 1 at the second, ...
double place_on(const VectorGrid& grid, int axis, double coordinate) {
  return (coordinate - grid.axes.at(axis).front()) / grid.step(axis);
}

bool is_covered(const VectorGrid& grid, const Vector3& coordinates) {
  constexpr double overhang = 0.5001;  // steps beyond an end node: half a cell, and rounding
  for (int axis = 0; axis < grid.dimension; ++axis) {
    const double place = place_on(grid, axis, coordinates[axis]);
    if (place < -overhang ||
        place > static_cast<double>(grid.axes.at(axis).size()) - (1 - overhang))
      return false;
  }
  return true;
}

/// Catmull and Rom's weights of four successive nodes, at t between the middle two.
Eigen::Vector4d cubic_weights(double t) {
  return {t * ((2 - t) * t - 1) / 2, (t * t * (3 * t - 5) + 2) / 2, t * ((4 - 3 * t) * t + 1) / 2,
          t * t * (t - 1) / 2};
}

}  // namespace

Vector3 VectorGrid::coordinates(Index node) const {
  const Index second = std::ssize(axes[1]);
  const Index third = std::ssize(axes[2]);
  return {axes[0][node / third / second], axes[1][node / third % second], axes[2][node % third]};
}

Vector3 VectorGrid::position(const Vector3& coordinates) const {
  if (!polar) return coordinates;
  const double along = coordinates[0] * std::cos(coordinates[1]);
  const double across = coordinates[0] * std::sin(coordinates[1]);
  if (dimension == 2) return {along, across, 0};
  return {across * std::cos(coordinates[2]), across * std::sin(coordinates[2]), along};
}

Vector3 VectorGrid::coordinates_of(const Vector3& position) const {
  if (!polar) return position;
  constexpr double overhang = 0.50005;  // half a cell, and less rounding than is_covered forgives
  const double begin = axes.at(dimension - 1).front() - overhang * step(dimension - 1);
  double azimuth = std::atan2(position.y(), position.x());
  azimuth -= 2 * pi * std::floor((azimuth - begin) / (2 * pi));
  if (dimension == 2) return {position.norm(), azimuth, 0};
  return {position.norm(), std::atan2(position.head(2).norm(), position.z()), azimuth};
}

double VectorGrid::cell_volume(Index node) const {
  const double box = step(0) * step(1) * (dimension == 3 ? step(2) : 1);
  if (!polar) return box;
  const Vector3 at = coordinates(node);
  const double r = std::max(at[0], step(0) / 8);
  if (dimension == 2) return box * r;
  const double band =
      std::cos(std::max(at[1] - step(1) / 2, 0.0)) - std::cos(std::min(at[1] + step(1) / 2, pi));
  return step(0) * (r * r + square(step(0)) / 12) * band * step(2);
}

Index VectorGrid::node_at(const Vector3& position) const {
  for (const double sign : {1, -1}) {
    const Vector3 at = coordinates_of(sign * position);
    if (!is_covered(*this, at)) continue;
    Index node = 0;
    for (int axis = 0; axis < dimension; ++axis) {
      const Index count = std::ssize(axes.at(axis));
      node = node * count + std::clamp(std::lround(place_on(*this, axis, at[axis])), 0L, count - 1);
    }
    return node;
  }
  return -1;
}

VectorGrid polar_grid(int dimension, double bin_width, int bins) {
  const int cells = dimension == 2 ? 120 : 24;  // of 1.5° or 7.5°
  VectorGrid grid{dimension, true, true};
  grid.axes[0] = cell_centres(bin_width, bins);
  for (int axis = 1; axis < dimension; ++axis) grid.axes.at(axis) = cell_centres(pi / cells, cells);
  return grid;
}

VectorGrid wavevector_grid(int dimension, const Vector3& sides, double largest) {
  VectorGrid grid{dimension};
  for (int axis = 0; axis < dimension; ++axis) {
    const double unit = 2 * pi / sides[axis];
    const int limit = std::max(static_cast<int>(largest / unit), 3);
    grid.axes.at(axis).clear();
    for (int n = axis == 0 ? 0 : -limit; n <= limit; ++n) grid.axes.at(axis).push_back(n * unit);
  }
  return grid;
}

Vector polar_values(const VectorGrid& grid, const std::function<Vector(const Vector3&)>& ray) {
  const bool flat = grid.dimension == 2;
  const double offset = grid.averaged ? 0.5 / std::numbers::sqrt3 : 0;  // Gauss's two points
  Matrix values = Matrix::Zero(grid.size() / std::ssize(grid.axes[0]), std::ssize(grid.axes[0]));
  for (Index cell = 0; cell < values.rows(); ++cell) {
    double weights = 0;
    for (int point = 0; point < (!grid.averaged ? 1 : flat ? 2 : 4); ++point) {
      Vector3 at = grid.coordinates(cell);
      at[0] = 1;
      at[1] += (point % 2 == 0 ? offset : -offset) * grid.step(1);
      if (!flat) at[2] += (point < 2 ? offset : -offset) * grid.step(2);
      const double weight = flat ? 1 : std::sin(at[1]);
      values.row(cell) += weight * ray(grid.position(at));
      weights += weight;
    }
    values.row(cell) /= weights;
  }
  return values.reshaped();
}

GridInterpolant::GridInterpolant(VectorGrid grid)
    : grid_(std::move(grid)),
      sizes_(std::ssize(grid_.axes[0]), std::ssize(grid_.axes[1]), std::ssize(grid_.axes[2])),
      margin_(2, 2, grid_.dimension == 3 ? 2 : 0),
      padded_(grid_.values) {
  fill_gaps();
  if (grid_.polar && grid_.averaged) sharpen_angles();
  pad();
}

/// A node without a value, such as k = 0, takes that of its opposite or the mean of its neighbours.
void GridInterpolant::fill_gaps() {
  for (int pass = 0; pass < 3 && padded_.hasNaN(); ++pass) {
    const Vector before = padded_;
    for (Index node = 0; node < before.size(); ++node) {
      if (!std::isnan(before[node])) continue;
      double sum = 0;
      double count = 0;
      for (int side = 0; side < (pass == 0 ? 1 : 2 * grid_.dimension); ++side) {
        const Vector3 step =
            (side % 2 == 0 ? 1 : -1) * grid_.step(side / 2) * Vector3::Unit(side / 2);
        const Vector3 at = grid_.coordinates(node);
        const Index other =
            grid_.node_at(pass == 0 ? Vector3(-grid_.position(at)) : grid_.position(at + step));
        if (other < 0 || std::isnan(before[other])) continue;
        sum += before[other];
        ++count;
      }
      if (count > 0) padded_[node] = sum / count;
    }
  }
}

void GridInterpolant::sharpen_angles() {
  const Vector means = padded_;
  for (Index node = 0; node < means.size(); ++node) {
    const Vector3 at = grid_.coordinates(node);
    for (int axis = 1; axis < grid_.dimension; ++axis) {
      const Vector3 step = grid_.step(axis) * Vector3::Unit(axis);
      const Index above = grid_.node_at(grid_.position(at + step));
      const Index below = grid_.node_at(grid_.position(at - step));
      if (above < 0 || below < 0) continue;
      // A cell in θ weighs its side nearer to the equator more.
      const double lean =
          grid_.dimension == 3 && axis == 1 ? std::clamp(step[1] / std::tan(at[1]), -2.0, 2.0) : 0;
      padded_[node] -=
          (means[above] + means[below] - 2 * means[node] + lean * (means[above] - means[below])) /
          24;
    }
  }
}

Index GridInterpolant::padded_index(const Place& place) const {
  const Place at = place + margin_;
  const Place sizes = sizes_ + 2 * margin_;
  return (at[0] * sizes[1] + at[1]) * sizes[2] + at[2];
}

void GridInterpolant::pad() {
  const Vector inner = std::exchange(padded_, Vector((sizes_ + 2 * margin_).prod()));
  for (Index i = -margin_[0]; i < sizes_[0] + margin_[0]; ++i) {
    for (Index j = -margin_[1]; j < sizes_[1] + margin_[1]; ++j) {
      for (Index k = -margin_[2]; k < sizes_[2] + margin_[2]; ++k) {
        const Place place(i, j, k);
        const Place nearest = place.max(0).min(sizes_ - 1);
        Index node = (nearest[0] * sizes_[1] + nearest[1]) * sizes_[2] + nearest[2];
        if ((place != nearest).any()) {
          // Angles wrap, and a half space goes on as the mirror image of itself.
          Vector3 at = grid_.coordinates(node);
          for (int axis = grid_.polar ? 1 : 0; axis < grid_.dimension; ++axis)
            at[axis] += static_cast<double>(place[axis] - nearest[axis]) * grid_.step(axis);
          if (const Index beyond = grid_.node_at(grid_.position(at)); beyond >= 0) node = beyond;
        }
        padded_[padded_index(place)] = inner[node];
      }
    }
  }
}

double GridInterpolant::interpolate(const Vector3& coordinates) const {
  Place first = Place::Zero();
  std::array<Eigen::Vector4d, 3> weights{Eigen::Vector4d::UnitX(), Eigen::Vector4d::UnitX(),
                                         Eigen::Vector4d::UnitX()};
  for (int axis = 0; axis < grid_.dimension; ++axis) {
    const double place = std::clamp(place_on(grid_, axis, coordinates[axis]), -0.6,
                                    static_cast<double>(sizes_[axis]) - 0.4);
    first[axis] = static_cast<Index>(std::floor(place)) - 1;
    weights.at(axis) = cubic_weights(place - std::floor(place));
  }
  constexpr double negligible_weight = 1e-7;
  double sum = 0;
  for (int corner = 0; corner < (grid_.dimension == 3 ? 64 : 16); ++corner) {
    const Place offset(corner % 4, corner / 4 % 4, corner / 16);
    const double weight = weights[0][offset[0]] * weights[1][offset[1]] * weights[2][offset[2]];
    // On a node its neighbours do not count, so a gap beside it does no harm.
    if (std::abs(weight) > negligible_weight) sum += weight * padded_[padded_index(first + offset)];
  }
  return sum;
}

double GridInterpolant::operator()(const Vector3& position) const {
  const Vector3 here = grid_.coordinates_of(position);
  const Vector3 opposite = grid_.coordinates_of(-position);
  if (!is_covered(grid_, opposite)) return interpolate(here);
  if (!is_covered(grid_, here)) return interpolate(opposite);
  return (interpolate(here) + interpolate(opposite)) / 2;
}

double GridInterpolant::noise_density(const Vector3& position) const {
  const Index node = grid_.node_at(position);
  if (grid_.errors.size() == 0 || node < 0 || std::isnan(grid_.errors[node])) return 0;
  return 2 * square(grid_.errors[node]) *
         grid_.cell_volume(node);  // the opposite cell is the same data
}

double GridInterpolant::resolution() const {
  if (grid_.polar) return grid_.step(0);
  return std::max({grid_.step(0), grid_.step(1), grid_.step(grid_.dimension - 1)});
}

double GridInterpolant::reach(const Vector3& along) const {
  const double step = resolution() / along.norm() / 2;
  double end = grid_.polar ? grid_.axes[0].front() / along.norm() : 0;
  while (grid_.node_at((end + step) * along) >= 0 && !std::isnan((*this)((end + step) * along)))
    end += step;
  return end;
}

}  // namespace pairinv
