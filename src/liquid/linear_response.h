// Theory's Jacobian.

#pragma once

#include "data/comparison/comparison.h"
#include "data/comparison/residuals.h"
#include "liquid/reference_structure.h"

namespace pairinv {

/// The Jacobian of the residuals by the HNC equation, linearised about the reference:
///
///     -δβv = δh / g₂ + F⁻¹ (S⁻¹ δh̃ S⁻¹ - δh̃).
///
/// Each column of `changes` is a δβv, on the cells of each channel in turn. The result orients the
/// ± simulations, and stands in for them in directions that they have not measured.
Matrix hnc_jacobian(const ReferenceStructure& reference, const Comparison& comparison,
                    const Residuals& rows, const Matrix& changes);

}  // namespace pairinv
