#pragma once

#include "data/comparison.h"
#include "fit/potential_grid.h"
#include "liquid/channel_theory.h"

namespace pairinv {

/// How the fit rows respond to each coordinate of the profile, by the HNC equation linearised
/// about the target:
///
///     -δβv = δh / g₂ + F⁻¹ (1/S² - 1) F δh.
///
/// It orients the ± simulations and stands in for them in directions that they have not measured.
/// For several channels, 1/S² stands for X → S⁻¹ X S⁻¹.
Matrix hnc_response(const ChannelTheory& theory, const PotentialGrid& grids,
                    const Comparison& comparison);

/// The HNC potential as the centre of a χ²: within about 0.02 kT, and closer wherever an error
/// would show. `bases` say which channels have a hard core.
Quadratic hnc_goal(const ChannelTheory& theory, const PotentialGrid& grids, const Residuals& rows,
                   const Matrix& response, const Potentials& bases);

/// A goal that weighs each radius by itself: `wanted` to within `tolerance` kT.
Goal pointwise_goal(const ChannelGrid& grid, const Vector& wanted, double tolerance);

}  // namespace pairinv
