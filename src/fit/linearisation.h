#pragma once

#include <array>

#include "data/flaws/evidence.h"
#include "data/noise_model.h"
#include "fit/quadratic.h"

namespace pairinv {

/// What earlier runs add to a simulation.
struct Pooled {
  Vector shift{};     ///< of its residuals; empty for none
  double factor = 1;  ///< by which their variance falls
};

/// One experiment near a potential: its residuals are r + J Δ for a change Δ of the profile.
struct Linearisation {
  /// `series` holds the simulation's measured columns, and `slopes` is J. Each column of `changes`
  /// is a change of the profile, of about 1 kT, that the potential can make. Those of `broad`
  /// span the smooth changes, which may be large. Those of `unresolved` are errors of the simulated
  /// potential itself.
  Linearisation(const Residuals& data, const BlockSeries& series, Matrix slopes,
                const Matrix& changes, const Matrix& broad = {}, const Matrix& unresolved = {},
                const Pooled& pooled = {});

  const Residuals* rows;
  Matrix jacobian;
  Vector residual;
  Matrix reachable;  ///< J × changes
  NoiseModel noise;
  std::vector<FlawEstimate> flaws;  ///< by flaw of the rows
  Matrix suspicions;  ///< errors of the residuals that the band counts, and the weights do not
  /// g₂ and S hold the same information twice, so the inverse covariance is divided by this, until
  /// noise moves χ² by 1 a parameter.
  double inflation = 1;
  Weights weights;
  double simulation_gain = 0;  ///< the χ² that the reachable changes would gain from its noise

  /// Sets the inflation and the weights from the noise.
  void weigh();
  /// χ² as a function of the profile, about `centre`.
  [[nodiscard]] Quadratic quadratic(const Vector& centre) const;
  /// The covariances of the score KᵀW r due to the simulation and due to the target, where K is the
  /// Jacobian for some parameters.
  [[nodiscard]] std::array<Matrix, 2> score_covariances(const Matrix& parameter_jacobian) const;
  /// The part of the second that is due to the flaws of the tables.
  [[nodiscard]] Matrix flaw_covariance(const Matrix& parameter_jacobian) const;
};

}  // namespace pairinv
