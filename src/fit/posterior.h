#pragma once

#include <span>
#include <vector>

#include "fit/linearisation.h"
#include "fit/parameter_space.h"

namespace pairinv {

/// What one experiment's noise does to a fit.
struct NoiseGain {
  double simulation = 0;    ///< the fall of χ² that fitting the simulation's noise would feign
  double target = 0;        ///< the same for the target's errors
  double fitted_share = 0;  ///< of the simulation's noise in 𝓔², which the fit follows
};

/// The errors of a fitted profile, as changes along the columns of `slopes`.
struct Posterior {
  Matrix slopes;
  Matrix covariance;             ///< from all sources
  Matrix simulation_covariance;  ///< the part that longer runs would remove
  Matrix flaw_covariance;        ///< the part that a calibration of the tables would remove
  std::vector<NoiseGain> gains;  ///< by experiment
};

/// The fit minimises Σ rᵀW r + aᵀP a over the parameters a. With K = J · slopes and the curvature
/// A = Σ KᵀWK + P, its error is A⁻¹ (Σ KᵀW ε - P a_true), whose covariance is the sandwich
///
///     A⁻¹ (Σ Cov(KᵀW ε) + P) A⁻¹.
///
/// If W is the inverse covariance of the noise ε, that is the Bayesian posterior A⁻¹. The
/// covariance of the score comes from blocks, so it holds for other weights too. It fails where the
/// true potential lies outside the span of the slopes, or where J is far from the true Jacobian.
///
/// `step` is the fitted change of the profile. A misfit that it leaves says that the target's
/// errors are larger than assumed, and scales them (Birge's ratio).
Posterior sandwich_covariance(std::span<const Linearisation> experiments,
                              const ParameterSpace& space, const Vector& step);

}  // namespace pairinv
