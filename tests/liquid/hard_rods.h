// Hard rods of unit length at half filling, which Percus solved exactly.

#pragma once

#include "core/geometry.h"

namespace pairinv {

inline constexpr StatePoint rods_state{1, 0.5, 1, 0};

inline double rods_direct_correlation(double r) {
  const double phi = rods_state.density;
  return r < 1 ? -(1 - phi * r) / square(1 - phi) : 0;
}

inline double rods_structure(double k) {
  const double x = rods_state.density / (1 - rods_state.density);
  return 1 / (1 + 2 * x * std::sin(k) / k + 2 * x * x * (1 - std::cos(k)) / (k * k));
}

inline double rods_g2(double r) {
  double sum = 0;
  for (int n = 1; n < r; ++n)
    sum += std::pow(r - n, n - 1) * std::exp(n - r - std::lgamma(n)) / rods_state.density;
  return sum;
}

/// The g₂ that a diffraction pattern up to `k_max` would give.
inline double rods_transform(double r, double k_max) {
  constexpr int steps = 2000;
  double sum = 0;
  for (int i = 0; i < steps; ++i) {
    const double k = (i + 0.5) * k_max / steps;
    sum += (rods_structure(k) - 1) * std::cos(k * r);
  }
  return 1 + sum * k_max / steps / (pi * rods_state.density);
}

}  // namespace pairinv
