#pragma once

#include "statistics/comparison.h"
#include "theory/profile.h"

namespace pairinv {

/// How the fit rows respond to each coordinate of the profile, by the HNC equation linearised
/// about the target:
///
///     -δβv = δh / g₂ + F⁻¹ (1/S² - 1) F δh.
///
/// It orients the ± simulations and stands in for them in directions that they have not measured.
Matrix hnc_response(const Analysis& analysis, const Profile& profile, const Comparison& comparison);

/// The HNC potential as a goal: within about 0.02 kT, and closer wherever an error would show.
Goal hnc_goal(const Analysis& analysis, const Profile& profile, const FitRows& rows,
              const Matrix& response, bool has_core);

/// A goal that weighs each radius by itself: `wanted` to within `tolerance` kT.
Goal pointwise_goal(const Profile& profile, const Vector& wanted, double tolerance);

}  // namespace pairinv
