// S from a table of g₂: S = 1 + ρ h̃, with h = g₂ - 1.

#pragma once

#include "core/linear_algebra.h"
#include "measure/radial_table.h"

namespace pairinv {

/// g₂ - 1 as means over equal bins from r = 0.
Vector total_correlation(const ShellAverager& g2, double width, int bins);

struct TransformedTable {
  Vector values;
  Vector uncertainty;  ///< from the table's errors and from where it ends
};

/// S at `wavenumbers` as the transform of a g₂ that is tapered to 1 over its last part.
TransformedTable transform_pair_correlation(const RadialTable& g2, const StatePoint& state,
                                            const Vector& wavenumbers);

}  // namespace pairinv
