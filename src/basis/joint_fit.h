// The fit of all channels at once, with the parameters that they share.

#pragma once

#include "basis/curve_fit.h"
#include "posterior/potential_grid.h"

namespace pairinv {

/// Fits the free and the tied parameters of all channels to one χ², within their bounds.
Potentials fit_channels(const PotentialGrid& grids, const Quadratic& chi2, Potentials start);

/// What χ² asks of one channel while the others stay at the profile `at`.
Quadratic held_quadratic(const PotentialGrid& grids, const Quadratic& chi2, const Vector& at,
                         int channel);

}  // namespace pairinv
