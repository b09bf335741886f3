#pragma once

#include <array>
#include <vector>

#include "core/geometry.h"
#include "kernels/pair_table.h"

namespace pairinv {

/// A PairTable as a few cubics in u, on segments of about equal length in ln u.
///
/// It never stands in for the energy. Its force steers trajectories that the exact energy judges.
struct CubicTable {
  /// Numbers of segments. So many coefficients fill two registers of AVX-512.
  static constexpr std::size_t coarse = 32;
  static constexpr std::size_t fine = 256;

  /// `state` holds the particles that a point meets.
  CubicTable(const PairTable& exact, const StatePoint& state, std::size_t segments);

  float range_squared;
  float to_u;
  float inner_u = 0;        ///< the cubics end here, in the wall or where pairs are rare
  float segment_scale = 0;  ///< the bits of the float u times this, rounded, are its segment

  /// By segment and power of u. This times the fixed-point separation is the force, in kT per side
  /// of the box.
  std::vector<std::array<float, 4>> force;
  /// The same by power and segment, of a coarse table only.
  using Row = std::array<float, coarse>;
  alignas(64) std::array<Row, 3> coarse_force{};
  /// The variance of the cubics' error in the energy of one particle, in a gas. In kT².
  double error_variance = 0;
};

}  // namespace pairinv
