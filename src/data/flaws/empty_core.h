// Krogh-Moe and Norman's idea: an empty core fixes the scale of a measured S.

#pragma once

#include "core/geometry.h"
#include "data/calibration.h"

namespace pairinv {

/// Takes a scale and a background out of a measured S: those that are stated, and those that its
/// transform shows by not vanishing inside the core. They are noted in `calibration`. The fit keeps
/// both free within the errors that the core leaves. `depth` is the sum of the weights of the
/// pairs in S, or 0 if the core is not to be used.
void calibrate_by_core(RadialTable& structure, Calibration& calibration, const StatePoint& state,
                       double depth = 1);

}  // namespace pairinv
