#pragma once

#include <vector>

#include "core/linear_algebra.h"

namespace pairinv {

/// Fits a quartic to values at the ascending points `x`, under a Gaussian window of this standard
/// deviation about `at`. Returns the weights on the values that give its coefficient of
/// (x - at)^power.
Vector local_polynomial(const std::vector<double>& x, double at, double window, int power);

}  // namespace pairinv
