#pragma once

#include "fit/joint_fit.h"
#include "inversion/linear/noise_model.h"
#include "inversion/state.h"
#include "inversion/study/problem.h"

namespace pairinv {

/// What the noise does to a fitted potential.
struct Uncertainty {
  Vector band;              ///< the standard error of βv at the radii, from all sources
  double trial_error = 0;   ///< the largest visible standard error due to the trial alone
  double trial_gain = 0;    ///< the fall of χ² that fitting the trial's noise would feign
  double target_gain = 0;   ///< the same for the target's errors
  double fitted_share = 0;  ///< of the trial's noise in 𝓔², which the fit follows
};

/// The objective near the accepted potential, as a quadratic in the change Δ of the profile:
///
///     χ²(Δ) = χ² + 2 (KᵀW r)·Δ + Δ·HΔ.
///
/// r are the residuals, W their inverse covariance and K the response. H starts as KᵀWK whenever K
/// is measured, and takes a BFGS update from each step since. g₂ and S
/// hold the same information twice, so W is scaled until noise moves χ² by 1 a parameter.
class LocalModel {
 public:
  LocalModel(const Problem& problem, const InversionState& state);

  /// χ² with the penalty damping × |visible Δ|². A target pressure is a constraint in it, which
  /// asks for `pressure_share` of the way there.
  [[nodiscard]] Quadratic goal(double damping, double pressure_share = 1) const;

  /// Σ W r² of any residuals, and what noise alone would make it.
  [[nodiscard]] double chi2(const Vector& residual) const { return weights_.chi2(residual); }
  [[nodiscard]] double noise_chi2() const { return weights_.expected_chi2(noise_.statistical()); }

  [[nodiscard]] const Vector& centre() const { return centre_; }
  [[nodiscard]] const Vector& residual() const { return residual_; }
  [[nodiscard]] const NoiseModel& noise() const { return noise_; }
  [[nodiscard]] const Matrix& response() const { return response_; }
  /// KᵀWK, and a trace of the plain metric where the data are blind.
  [[nodiscard]] const Matrix& metric() const { return metric_; }

  /// The size of a change of the profile: the larger of that of βv and that of ln S.
  [[nodiscard]] double extent(const Vector& change) const;

  /// The changes that the free parameters can make, as orthonormal combinations that the data see
  /// independently of each other. Differences along these suffer no cancellation.
  static Matrix directions(const PotentialGrid& grids, const Potentials& potentials,
                           const Matrix& metric);

  /// The accepted potential, or a spline in its place if it is a table.
  [[nodiscard]] Potentials flexible_potentials() const;

  [[nodiscard]] Uncertainty uncertainty(const JointFit& fit) const;

 private:
  [[nodiscard]] Matrix reachable_changes(int channel) const;
  [[nodiscard]] std::array<Matrix, 2> pull_covariances(const Matrix& jacobian) const;
  /// `noise` is the variance of the secant's change, over that of the present residuals.
  void update_curvature(const Secant& secant, double noise);

  const Problem& problem_;
  const PotentialGrid& grids_;
  Potentials potentials_;
  Matrix response_;

  Vector centre_;
  Vector residual_;
  NoiseModel noise_;
  Weights weights_;
  Matrix metric_;
  Matrix curvature_;
};

}  // namespace pairinv
