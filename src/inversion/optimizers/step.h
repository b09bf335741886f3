// The step of the potential: towards the posterior mean, by BFGS within a trust region.

#pragma once

#include "inversion/linear/local_model.h"

namespace pairinv {

/// The curvature of χ² in the profile, with the flaws integrated out. It starts as Gauss and
/// Newton's Σ JᵀWJ, and takes a BFGS update from each of the last steps.
struct Curvature {
  Curvature(const Problem& problem, const LocalModel& model, const std::vector<Secant>& secants);

  Matrix gauss_newton;
  Matrix update;                     ///< what the secants add
  std::vector<std::size_t> counted;  ///< the indices of those that do
};

struct Step {
  Potentials potentials;
  double gain = 0;          ///< the χ² of the change of the residuals that is predicted
  double missed_share = 0;  ///< of that, what the errors of the Jacobians will leave
  bool limited = false;     ///< by the trust radius
};

/// Towards the posterior mean, which lies at d. The BFGS update ΔH of the curvature H makes that
/// (H + ΔH)⁻¹ H d. It is then damped where the posterior is wide, until it is within the trust
/// radius.
Step trust_region_step(const Problem& problem, const LocalModel& model, const Curvature& curvature,
                       double trust, double resolution);

/// The most probable formula of each channel that has a spline of its own choice, fitted to the
/// potentials. Any other channel is a formula already.
Potentials short_formulas(const Problem& problem, const LocalModel& model, Potentials potentials);

/// The least change that meets the constraints. Any other would add its own error to them.
Potentials constraint_step(const Problem& problem, const LocalModel& model);

}  // namespace pairinv
