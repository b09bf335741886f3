#pragma once

#include <random>

#include "core/frame.h"

namespace pairinv {

/// Poisson points of unit density in an open window. With a `slope` the density changes by that
/// share along x.
inline Frame poisson_window(int dimension, const Eigen::Vector3d& sides, std::mt19937& random,
                            double density = 1, double slope = 0) {
  Frame frame;
  frame.window.head(dimension) = sides.head(dimension);
  frame.cell = 2 * frame.window.asDiagonal();
  std::uniform_real_distribution<double> uniform;
  const double most = 1 + slope / 2;
  for (int left = std::poisson_distribution(most * density * sides.head(dimension).prod())(random);
       left > 0; --left) {
    const Eigen::Vector3d fraction = Eigen::Vector3d::NullaryExpr([&] { return uniform(random); });
    if (most * uniform(random) < 1 + slope * (fraction.x() - 0.5))
      frame.positions.emplace_back(fraction.cwiseProduct(frame.window));
  }
  return frame;
}

}  // namespace pairinv
