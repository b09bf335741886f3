#pragma once

#include "core/geometry.h"
#include "data/calibration.h"

namespace pairinv {

/// Takes a scale and a background out of a measured S: those that are stated, and those that its
/// transform shows by not vanishing inside the core. They are noted in `calibration`. The fit keeps
/// both free within the errors that the core leaves.
void calibrate_by_core(RadialTable& structure, Calibration& calibration, const StatePoint& state);

}  // namespace pairinv
