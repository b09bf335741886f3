// Random directions and rotations, within the plane or in space.

#pragma once

#include <Eigen/Geometry>

#include "core/geometry.h"
#include "core/harmonics.h"
#include "core/random.h"

namespace pairinv {

inline double signed_uniform(RandomStream& random) { return 2 * random.uniform() - 1; }

inline Vector3 random_direction(int dimension, RandomStream& random) {
  const double height = dimension == 3 ? signed_uniform(random) : 0;
  const double turn = pi * signed_uniform(random);
  const double radius = std::sqrt(1 - square(height));
  return {radius * std::cos(turn), radius * std::sin(turn), height};
}

/// By up to this angle either way. A rotation and its inverse are equally likely.
inline Eigen::Matrix3d random_rotation(int dimension, double angle, RandomStream& random) {
  const Vector3 axis = dimension == 3 ? random_direction(3, random) : Vector3::UnitZ();
  return Eigen::AngleAxisd(angle * signed_uniform(random), axis).toRotationMatrix();
}

}  // namespace pairinv
