// χ² = 2 slope·Δ + Δ·curvature·Δ + constant, with Δ = profile - centre.

#pragma once

#include "core/linear_algebra.h"

namespace pairinv {

/// Cholesky's U of a curvature that is positive but for rounding.
Matrix regular_cholesky(Matrix curvature);

/// A wanted potential: χ² = |root · profile - data|².
struct Goal {
  Matrix root;
  Vector data;

  /// root · profiles. Most of a profile lies beyond its cutoff, and those zeros are passed over.
  [[nodiscard]] Matrix weigh(const Eigen::Ref<const Matrix>& profiles) const;
};

/// χ² = Σ precision × (profile - centre)², which weighs each coordinate by itself.
struct Pointwise {
  Vector precision;
  Vector centre;

  Pointwise& operator+=(const Pointwise& other);
};

struct Quadratic {
  Matrix curvature;
  Vector slope;
  Vector centre;

  /// The one that is zero everywhere.
  static Quadratic zero(const Vector& centre);
  [[nodiscard]] double operator()(const Vector& profile) const;
  /// `other` may have another centre.
  Quadratic& operator+=(const Quadratic& other);
  Quadratic& operator+=(const Pointwise& other);
  [[nodiscard]] Goal goal() const;
};

}  // namespace pairinv
