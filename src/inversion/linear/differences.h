// The Jacobian from ± simulations.

#pragma once

#include <vector>

#include "fit/jacobian_update.h"
#include "inversion/linear/local_model.h"

namespace pairinv {

/// The change of the profile that each side of a central difference makes.
Vector half_step_along(const Box& box, const Matrix& jacobian, const Vector& direction);

/// Its sides are those of `potentials` ± `change`.
DifferenceRequest difference_along(const Box& box, const Potentials& potentials,
                                   const Vector& change, long sweeps, const Ensemble& start);

/// The Jacobian's column from the two sides.
inline Vector half_difference(const Residuals& rows, const DifferenceResult& sides) {
  return (rows.residual(sides.means[0]) - rows.residual(sides.means[1])) / 2;
}

/// Makes ± simulations where an experiment's Jacobian is least certain, and adds all that they
/// show to the state. Returns false if none was needed.
bool measure_differences(const Problem& problem, InversionState& state, const LocalModel& model,
                         Simulator& simulator);

/// Corrects the Jacobian of `own` and its variance. The slopes may be biased by this relative
/// variance. `old` and `pool` are those of `own`.
void absorb_slopes(const Box& box, const Linearisation& old, const Pool& pool,
                   MeasuredSlopes measured, double bias, ExperimentState& own);

/// The part of a change of one channel's profile that lives on the radii, as the sampler takes it.
Perturbation as_perturbation(const ChannelGrid& grid, const Vector& change);

/// XᵀAX for the changes X of the profile, and some matrix A.
using Gram = std::function<Matrix(const Matrix& changes)>;

/// The directions in which an experiment is probed: of the changes that the potentials are likely
/// to make, the independent ones that are largest by `gram`.
Matrix probed_directions(const Box& box, const Potentials& potentials, const Gram& gram,
                         Gradient gradient);

/// Those in which its runs gather covariances; none if a core moves.
Matrix covariance_directions(const Box& box, const Potentials& potentials, const Gram& curvature);

}  // namespace pairinv
