// The size and the shape of a hard core in a grid of g₂.

#pragma once

#include <optional>
#include "measure/vector_grid.h"

namespace pairinv {

/// A hard core that a grid of g₂ shows, blurred by its cells.
struct BlurredCore {
  Eigen::Matrix3d shape;  ///< of unit determinant; the identity for a round core
  double diameter = 0;    ///< of the ball that `shape` stretches
  double clear = 0;       ///< the stretched distance from which the blur has ended
  Vector3 continuation;   ///< ln g₂ below it, as a parabola about `clear`

  /// The angular mean of g₂ between the diameter and `clear`.
  [[nodiscard]] double continued(double distance) const {
    const double x = distance - clear;
    return std::exp(continuation.dot(Vector3(1, x, x * x)));
  }
};

/// Fits an ellipsoid to the surface on which g₂ rises, unless `shape` is given. Returns nothing if
/// g₂ does not jump there.
std::optional<BlurredCore> find_core(const GridInterpolant& g2,
                                     const std::optional<Eigen::Matrix3d>& shape);

}  // namespace pairinv
