// Carries charges to a periodic mesh, and the slopes of a field on it back, by B-splines.
//
// The mesh is a stack of planes across x. A plane has one row in 2D, and as many as there are
// planes in 3D. Each row ends in ghost points, so that a particle's points along it are contiguous.

#pragma once

#include <functional>

#include "sampling/energy/energy_term.h"

namespace pairinv {

class ChargeMesh {
 public:
  ChargeMesh(int dimension, int points);

  /// Replaces the values.
  void spread(std::span<const Point> positions, std::span<const float> charges);
  /// Subtracts charge × the gradient of the values, for the particles that were last spread.
  void add_forces(std::span<const Point> positions, std::span<const float> charges, Forces& forces);

  [[nodiscard]] float* plane(std::size_t x) { return &values_[x * plane_pitch]; }
  /// The factor by which spreading weakens the wave with index n along one axis.
  [[nodiscard]] double gain(int n) const;

  const int side;
  const int rows;  ///< of a plane
  const std::size_t row_pitch;
  const std::size_t plane_pitch;  ///< all planes have one alignment, and so can share a plan

 private:
  struct Stencil;
  [[nodiscard]] Stencil stencil_of(const Point& point) const;
  void sort(std::span<const Point> positions);
  void for_each_row(const std::function<void(float* row)>& visit);

  /// Of several planes each. No particle reaches beyond the next slab, so every second is apart.
  std::size_t slabs_;
  Aligned<float> values_;
  std::vector<std::uint32_t> order_;   ///< of the particles: by slab, and then by row
  std::vector<std::uint32_t> starts_;  ///< in that order, of each row of each slab
};

}  // namespace pairinv
