#pragma once

#include "data/target.h"

namespace pairinv {

/// Divides the tables of a dense liquid's g₂ by their plateaus, and notes those in their
/// calibration. A plateau that is off by 1/N hides under the oscillations, but it would make the
/// derived S(0) many times too large.
void calibrate_plateaus(const Channels& channels, Targets& targets, const StatePoint& state);

}  // namespace pairinv
