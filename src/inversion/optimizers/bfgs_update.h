// Broyden, Fletcher, Goldfarb and Shanno's update: after it, the step s changes the gradient by y.

#pragma once

#include "inversion/jacobian_variance.h"

namespace pairinv {

/// Of a curvature H. With Powell's damping, which keeps H positive if s·y is small or negative.
void bfgs_update(Matrix& curvature, const Vector& s, Vector y);

/// The same for a y that holds noise of this χ², and that comes from a step up to `distance` kT
/// from here. Its difference from H s is shrunk by the share of that difference which is likely to
/// be an error of H. Returns false, and changes nothing, if that share is too small to matter.
bool noisy_bfgs_update(Matrix& curvature, const Vector& s, const Vector& y, double noise,
                       double distance);

/// Of its inverse B, undamped, as in the paper (whose last numerator is misprinted as a product).
void bfgs_inverse_update(Matrix& inverse, const Vector& s, const Vector& y);

}  // namespace pairinv
