#include "inversion/optimizers/bfgs_update.h"

#include "core/geometry.h"

namespace pairinv {

void bfgs_update(Matrix& curvature, const Vector& s, Vector y) {
  // One noisy step may lengthen the next along it by no more than the inverse of this.
  constexpr double least_ratio = 0.3;
  const Vector predicted = curvature * s;
  const double expected = s.dot(predicted);
  const double ratio = s.dot(y) / expected;
  if (ratio < least_ratio)
    y = ((1 - least_ratio) * y + (least_ratio - ratio) * predicted) / (1 - ratio);
  curvature += y * y.transpose() / s.dot(y) - predicted * predicted.transpose() / expected;
}

bool noisy_bfgs_update(Matrix& curvature, const Vector& s, const Vector& y, double noise,
                       double distance) {
  constexpr double least_share = 0.1;
  const Vector predicted = curvature * s;
  const double share =
      square(jacobian_error) /
      (square(jacobian_error) + square(nonlinearity * distance) + noise / s.dot(predicted));
  if (!(share >= least_share) || s.isZero(0)) return false;
  bfgs_update(curvature, s, predicted + share * (y - predicted));
  return true;
}

void bfgs_inverse_update(Matrix& inverse, const Vector& s, const Vector& y) {
  const Vector by = inverse * y;
  inverse += (s.dot(y) + y.dot(by)) * s * s.transpose() / square(s.dot(y)) -
             (by * s.transpose() + s * by.transpose()) / s.dot(y);
}

}  // namespace pairinv
