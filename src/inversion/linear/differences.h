// The Jacobian from ± simulations.

#pragma once

#include <vector>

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

/// Each experiment's Jacobian, corrected along each direction that the parameters of `basis` can
/// take.
std::vector<Matrix> jacobians_by_differences(const Problem& problem, const InversionState& state,
                                             const LocalModel& model, const Potentials& basis,
                                             Simulator& simulator);

/// The part of a change of one channel's profile that lives on the radii, as the sampler takes it.
Perturbation as_perturbation(const ChannelGrid& grid, const Vector& change);

/// The directions in which an experiment with this Gauss-Newton curvature is probed.
Matrix probed_directions(const Box& box, const Potentials& basis, Matrix curvature);

}  // namespace pairinv
