#pragma once

#include "posterior/quadratic.h"
#include "support.h"

namespace pairinv {

/// Data y = x + noise of this size.
inline Quadratic observing(const Vector& y, double noise) {
  return {Matrix::Identity(y.size(), y.size()) / square(noise), Vector::Zero(y.size()), y};
}

}  // namespace pairinv
