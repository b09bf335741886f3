#pragma once

#include "data/target.h"

namespace pairinv {

/// With a higher S(0) the fluid may be near a critical point, whose tail looks like a plateau.
inline constexpr double dense_structure = 0.3;

struct LongWaves {
  double plateau = 1;
  double s_at_zero = 1;
  double effect = 0;  ///< of the plateau on S(0)
};
/// Fits the plateau of a dense liquid's g₂ together with its S at small k.
LongWaves fit_long_waves(const RadialTable& table, const StatePoint& state);

/// Divides the tables of a dense liquid's g₂ by their plateaus, and notes those in their
/// calibration. A plateau that is off by 1/N hides under the oscillations, but it would make the
/// derived S(0) many times too large.
void calibrate_plateaus(const Channels& channels, Targets& targets, const StatePoint& state);

}  // namespace pairinv
