#pragma once

#include <array>
#include <vector>

#include "fit/bfgs_update.h"
#include "inversion/linear/local_model.h"

namespace pairinv {

enum class ErrorSource { simulation, target, flaws, shape, step };

/// What the noise does to a fitted potential.
struct Uncertainty {
  Vector band;  ///< the standard error of the profile at the radii, from all sources
  double simulation_error = 0;   ///< the largest visible one that is due to the simulations alone
  std::vector<NoiseGain> gains;  ///< by experiment
  /// The states disagree, and that counts as an error of their targets.
  bool is_compromise = false;
  /// By source, a matrix R for which R Rᵀ is the covariance of the profile.
  std::array<Matrix, 5> roots{};
  Vector noise_band{};  ///< the band from the noise of simulation and target alone

  Matrix& root_of(ErrorSource source) { return roots.at(static_cast<std::size_t>(source)); }
};

/// Of `fit`, which is a minimum of `model`.
Uncertainty uncertainty_of(const Problem& problem, const LocalModel& model, const JointFit& fit);

/// The fit about which the band of a run is taken when no step follows.
JointFit flexible_fit(const Study& study, const LocalModel& model, const Potentials& potentials);

}  // namespace pairinv
