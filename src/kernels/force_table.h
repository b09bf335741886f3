// A PairTable as a few polynomials in u, on segments of about equal length in ln u.
//
// It never stands in for the energy. Its force steers trajectories that the exact energy judges.

#pragma once

#include <array>
#include <vector>

#include "core/geometry.h"
#include "kernels/pair_table.h"

namespace pairinv {

struct ForceTable {
  struct Layout {
    std::size_t segments;  ///< a power of two
    std::size_t degree;    ///< of the energy
  };
  static constexpr Layout fine{256, 3};

  /// In kT. Metropolis's rule hardly ever lets a pair climb so high on a wall.
  static constexpr double usually_unreached = 20;

  /// `state` holds the particles that a point meets. They keep `closest` (fixed-point) away, and
  /// below the energy `unreached`.
  ForceTable(const PairTable& exact, const StatePoint& state, Layout layout, double closest = 0,
             double unreached = usually_unreached);

  float range_squared;
  float to_u;
  float inner_u = 0;        ///< the polynomials end here, in the wall or where pairs are rare
  float segment_scale = 0;  ///< the bits of the float u times this, rounded, are its segment

  /// By power of u and segment. This times the fixed-point separation is the force, in kT per side
  /// of the box.
  std::vector<float> by_power;
  /// The same by segment, for cubics.
  std::vector<std::array<float, 4>> by_segment;
  /// The variance of the error in the energy of one particle, in a gas. In kT².
  double error_variance = 0;
};

}  // namespace pairinv
