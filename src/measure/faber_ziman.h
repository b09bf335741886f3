// Faber and Ziman's partial structure factors, from the density waves of the species.

#pragma once

#include "core/linear_algebra.h"

namespace pairinv {

/// The amounts of species a and b, and of all species, as numbers of particles or as fractions.
struct PairAmounts {
  bool alike;  ///< a is b
  double first;
  double second;
  double total;
};

/// The partial S_ab = 1 + N Re ρ_a ρ_b* / (N_a N_b) - δ_ab N / N_a, summed over wavevectors.
///
/// `products` holds |ρ_a|² of a like pair, and of an unlike one 2 Re ρ_a ρ_b*, which is
/// |ρ_a + ρ_b|² - |ρ_a|² - |ρ_b|². With fractions for amounts, it is divided by N. Row i is a sum
/// over `modes[i]` wavevectors. Columns after the first are harmonics, which have no constant.
inline Matrix faber_ziman(const Matrix& products, const Vector& modes, const PairAmounts& amounts) {
  const auto [alike, first, second, total] = amounts;
  Matrix partial = products * total / ((alike ? 1 : 2) * first * second);
  partial.col(0) += modes * (1 - (alike ? total / first : 0));
  return partial;
}

}  // namespace pairinv
