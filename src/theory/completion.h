#pragma once

#include "core/linear_algebra.h"
#include "statistics/target.h"

namespace pairinv {

struct TransformedTable {
  Vector values;
  Vector uncertainty;  ///< from the table's errors and from where it ends
};

/// S at `wavenumbers` as the transform of a g₂ that is tapered to 1 over its last part.
TransformedTable transform_pair_correlation(const RadialTable& g2, const StatePoint& state,
                                            const Vector& wavenumbers);

/// S from g₂ alone. If g₂ has not settled by its end, it is continued as the Ornstein-Zernike
/// solution whose c(r) is zero beyond the data: the extension of greatest entropy, with S > 0.
RadialTable derive_structure_factor(const RadialTable& g2, const StatePoint& state, double length);

/// g₂ from S alone. `curve` is S from k = 0 to `last`; beyond that, S is continued so that g₂ is
/// empty in the core, and, if S ends early, so that its wall is as steep as a liquid's.
RadialTable derive_pair_correlation(const RadialFunction& curve, double last,
                                    const StatePoint& state);

}  // namespace pairinv
