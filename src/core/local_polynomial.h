// Values and derivatives of a noisy table, by local polynomial regression.

#pragma once

#include <span>
#include <vector>

#include "core/linear_algebra.h"

namespace pairinv {

/// Fits a quartic to values at the ascending points `x`, under a Gaussian window of this standard
/// deviation about `at`. Returns the weights on the values that give its coefficient of
/// (x - at)^power.
Vector local_polynomial(const std::vector<double>& x, double at, double window, int power);

/// That coefficient for the values `y`, whose errors are about `error`. Of the ascending `windows`,
/// a wider one serves unless the one before differs by more than its noise (Lepski's rule).
double smooth_coefficient(const std::vector<double>& x, const Vector& y, double error, double at,
                          std::span<const double> windows, int power);

}  // namespace pairinv
