// One experiment near a potential. For a change Δ of the profile and the sizes θ of its flaws,
// r + J Δ + F θ is noise.

#pragma once

#include "data/comparison/noise_model.h"
#include "data/flaws/flaw.h"
#include "posterior/quadratic.h"

namespace pairinv {

/// What earlier runs add to a simulation.
struct Pooled {
  Vector shift{};     ///< of its residuals; empty for none
  double factor = 1;  ///< by which their variance falls
};

struct Linearisation {
  /// `series` holds the simulation's measured columns, and `slopes` is J. Each column of `changes`
  /// is a change of the profile, of about 1 kT, that the potential can make.
  Linearisation(const Residuals& data, std::vector<Flaw> possible, const BlockSeries& series,
                Matrix slopes, const Matrix& changes, const Pooled& pooled = {});

  /// XᵀJᵀWJX for the changes X of the profile.
  [[nodiscard]] Matrix curvature(const Matrix& changes) const {
    return weights.gram(product(jacobian, changes));
  }

  const Residuals* rows;
  Matrix jacobian;
  Vector residual;
  Matrix reachable;  ///< J × changes
  std::vector<Flaw> flaws;
  Matrix flaw_columns;  ///< F
  NoiseModel noise;
  Weights weights;             ///< of the noise, without the flaws
  double simulation_gain = 0;  ///< the χ² that the reachable changes would gain from its noise

 private:
  void share_noise();
};

}  // namespace pairinv
