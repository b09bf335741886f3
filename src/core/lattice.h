// Loops over integer vectors, such as the wavevectors of a box.

#pragma once

#include <array>

namespace pairinv {

/// Calls `visit(n)` for the integer vectors with |n_i| <= limits[i].
template <class Visit>
void for_each_lattice_vector(const std::array<int, 3>& limits, const Visit& visit) {
  for (int x = -limits[0]; x <= limits[0]; ++x) {
    for (int y = -limits[1]; y <= limits[1]; ++y) {
      for (int z = -limits[2]; z <= limits[2]; ++z) visit(std::array{x, y, z});
    }
  }
}

inline std::array<int, 3> cube_limits(int dimension, int limit) {
  return {limit, dimension > 1 ? limit : 0, dimension > 2 ? limit : 0};
}

}  // namespace pairinv
