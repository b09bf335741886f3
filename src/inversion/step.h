#pragma once

#include "inversion/linear/local_model.h"

namespace pairinv {

struct Step {
  JointFit fit;
  double gain = 0;       ///< the predicted fall of χ²
  bool limited = false;  ///< by the trust radius
};

/// The minimum of the model within the basis, damped until it lies within the trust radius.
Step trust_region_step(const Problem& problem, const LocalModel& model, const Potentials& basis,
                       const Potentials& current, double trust);

/// The least change that meets the constraints. Any other would add its own error to them.
Potentials constraint_step(const PotentialGrid& grids, const LocalModel& model,
                           const Potentials& basis);

}  // namespace pairinv
