#include "sampling/energy/charge_mesh.h"

#include <boost/math/special_functions/sinc.hpp>
#include <numeric>

#include "core/threads.h"
#include "model/ewald.h"

namespace pairinv {
namespace {

/// The weights along one axis, filled up with zeros to whole vectors.
using SplineRow = Eigen::Array<float, 8, 1>;
constexpr int ghosts = SplineRow::SizeAtCompileTime;
static_assert(mesh_order <= ghosts);

/// By power of the particle's place t in its cell, from Cox and de Boor's recursion
/// (p - 1) w_p[j] = (t + p - 1 - j) w_{p-1}[j - 1] + (j + 1 - t) w_{p-1}[j].
std::array<SplineRow, mesh_order> spline_polynomials() {
  Eigen::Array<double, ghosts, mesh_order> weights;
  weights.setZero();
  weights(0, 0) = 1;
  for (int p = 2; p <= mesh_order; ++p) {
    for (int j = p - 1; j >= 0; --j) {
      const auto before = [&](int power) { return j > 0 ? weights(j - 1, power) : 0; };
      for (int power = p - 1; power >= 0; --power) {
        const double raised = power > 0 ? before(power - 1) - weights(j, power - 1) : 0;
        weights(j, power) =
            ((p - 1 - j) * before(power) + (j + 1) * weights(j, power) + raised) / (p - 1);
      }
    }
  }
  std::array<SplineRow, mesh_order> rows;
  for (int power = 0; power < mesh_order; ++power) rows[power] = weights.col(power).cast<float>();
  return rows;
}

std::uint32_t mesh_cell(std::uint32_t x, int side) { return std::uint64_t{x} * side >> 32U; }

}  // namespace

/// By axis of the mesh. A particle's points begin at its cell: a shift of all changes no energy.
struct ChargeMesh::Stencil {
  std::array<SplineRow, 3> weights;
  std::array<SplineRow, 3> slopes;                             ///< by cell
  std::array<std::array<std::size_t, mesh_order>, 2> offsets;  ///< of its planes, and of its rows
  int rows;
};

ChargeMesh::ChargeMesh(int dimension, int points)
    : side(points),
      rows(dimension == 3 ? side : 1),
      row_pitch(side + ghosts),
      plane_pitch(padded(rows * row_pitch)),
      slabs_(side / (2 * mesh_order) * std::size_t{2}),
      values_(side * plane_pitch) {}

double ChargeMesh::gain(int n) const {
  return std::pow(boost::math::sinc_pi(pi * n / side), mesh_order);
}

inline ChargeMesh::Stencil ChargeMesh::stencil_of(const Point& point) const {
  static const std::array<SplineRow, mesh_order> polynomials = spline_polynomials();
  const bool is_flat = rows == 1;
  const Point place = is_flat ? Point{point[0], 0, point[1]} : point;
  Stencil stencil;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto t = static_cast<float>((place[axis] * side) / fixed_point_box);
    SplineRow value = polynomials.back();
    SplineRow slope = SplineRow::Zero();
    for (int power = mesh_order - 2; power >= 0; --power) {
      slope = slope * t + value;
      value = value * t + polynomials[power];
    }
    stencil.weights[axis] = value;
    stencil.slopes[axis] = slope;
  }
  for (std::size_t axis = 0; axis < 2; ++axis) {
    auto index = static_cast<int>(mesh_cell(place[axis], side));
    for (std::size_t& offset : stencil.offsets[axis]) {
      offset = axis == 0 ? index * plane_pitch : index * row_pitch + mesh_cell(place[2], side);
      if (++index == side) index = 0;
    }
  }
  stencil.rows = is_flat ? 1 : mesh_order;
  if (is_flat) stencil.weights[1][0] = 1;
  return stencil;
}

void ChargeMesh::sort(std::span<const Point> positions) {
  const auto key = [&](const Point& point) {
    return mesh_cell(point[0], side) * static_cast<std::uint32_t>(slabs_) / side * rows +
           mesh_cell(point[1], rows);
  };
  starts_.assign(slabs_ * rows + 2, 0);
  for (const Point& point : positions) ++starts_[key(point) + 2];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  order_.resize(positions.size());
  for (std::uint32_t i = 0; i < positions.size(); ++i) order_[starts_[key(positions[i]) + 1]++] = i;
}

void ChargeMesh::for_each_row(const std::function<void(float* row)>& visit) {
  in_parallel(side, [&](std::size_t x) {
    for (int y = 0; y < rows; ++y) visit(plane(x) + y * row_pitch);
  });
}

void ChargeMesh::spread(std::span<const Point> positions, std::span<const float> charges) {
  sort(positions);
  in_parallel(side, [&](std::size_t x) { std::fill_n(plane(x), plane_pitch, 0.0F); });
  for (const std::size_t parity : {0, 1}) {
    in_parallel(slabs_ / 2, [&](std::size_t pair) {
      const std::size_t slab = 2 * pair + parity;
      float* const values = values_.data();
      for (std::size_t k = starts_[slab * rows]; k < starts_[(slab + 1) * rows]; ++k) {
        const Stencil stencil = stencil_of(positions[order_[k]]);
        for (int x = 0; x < mesh_order; ++x) {
          const SplineRow row = charges[order_[k]] * stencil.weights[0][x] * stencil.weights[2];
          float* const own = values + stencil.offsets[0][x];
          for (int y = 0; y < stencil.rows; ++y)
            SplineRow::Map(own + stencil.offsets[1][y]) += stencil.weights[1][y] * row;
        }
      }
    });
  }
  for_each_row([&](float* row) { SplineRow::Map(row) += SplineRow::Map(row + side); });
}

void ChargeMesh::add_forces(std::span<const Point> positions, std::span<const float> charges,
                            Forces& forces) {
  for_each_row([&](float* row) { std::copy_n(row, ghosts, row + side); });
  const std::vector<Stretch> parts = stretches(order_.size());
  in_parallel(parts.size(), [&](std::size_t part) {
    for (std::size_t k = parts[part].begin; k < parts[part].end; ++k) {
      const std::uint32_t i = order_[k];
      const Stencil stencil = stencil_of(positions[i]);
      const auto& [weights, slopes, offsets, count] = stencil;
      SplineRow by_x = SplineRow::Zero();
      SplineRow by_y = by_x;
      SplineRow level = by_x;
      for (int x = 0; x < mesh_order; ++x) {
        SplineRow sum = SplineRow::Zero();
        SplineRow rise = sum;
        for (int y = 0; y < count; ++y) {
          const SplineRow row = SplineRow::Map(&values_[offsets[0][x] + offsets[1][y]]);
          sum += weights[1][y] * row;
          rise += slopes[1][y] * row;
        }
        by_x += slopes[0][x] * sum;
        by_y += weights[0][x] * rise;
        level += weights[0][x] * sum;
      }
      const float scale = charges[i] * static_cast<float>(side);
      forces[i][0] -= scale * (by_x * weights[2]).sum();
      if (rows > 1) forces[i][1] -= scale * (by_y * weights[2]).sum();
      forces[i][rows > 1 ? 2 : 1] -= scale * (level * slopes[2]).sum();
    }
  });
}

}  // namespace pairinv
