// What a Gaussian error of the positions does to g₂, and how large it is.

#pragma once

#include <optional>

#include "data/target.h"
#include "measure/grids.h"

// An error of standard deviation σ in each coordinate smooths g₂ by a Gaussian of width √2 σ. So g₂
// follows the heat equation, ∂g₂/∂σ² = ∇²g₂, and its wall gets a Gaussian foot.

namespace pairinv {

/// The matrix that smooths a function on equal bins from r = 0 in that way.
Matrix position_blur(int dimension, double bin_width, int bins, double position_error);

/// That for all bins of a measured column. It leaves the other entries as they are.
SparseMatrix position_blur(int dimension, const MeasurementPlan& plan, double position_error);

/// σ from the shape of the wall. A repulsion like r⁻ⁿ steepens ln g₂ faster and faster, and errors
/// bound its curvature by 1/2σ². A value of 0 means that none was seen, and the error then says how
/// large one could hide. Nothing if g₂ has no wall.
std::optional<Stated> estimate_position_error(const RadialTable& g2, int dimension);

}  // namespace pairinv
