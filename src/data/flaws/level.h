// Two estimates of the factor λ by which a table of g₂ is off.

#pragma once

#include "data/table_checks.h"
#include "data/target.h"

namespace pairinv {

/// The mean of the outer rows. Its error is what other windows over them show of a drift, an
/// oscillation or noise.
Level level_by_outer_rows(const RadialTable& g2);

struct LiquidLevel {
  Level level;
  double s_at_zero = 1;
};

/// Fits λ together with a direct correlation function c that gives the table through Ornstein and
/// Zernike's equation. A wrong λ adds about δλ / S(0)² to c at all distances, but beyond the first
/// shell the potential, h - c - ln g₂, is small. So a dense liquid shows λ long before its g₂ has
/// levelled off. `length` is the distance of the first shell.
LiquidLevel level_by_short_range(const RadialTable& g2, const StatePoint& state, double length);

}  // namespace pairinv
