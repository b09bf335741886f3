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

/// Each experiment's Jacobian, corrected along the probed directions.
std::vector<Matrix> jacobians_by_differences(const Problem& problem, const InversionState& state,
                                             const LocalModel& model, Simulator& simulator);

/// The old Jacobian, corrected by what was measured in this box.
Matrix corrected_jacobian(const Box& box, const Linearisation& old, const MeasuredSlopes& measured);

/// The part of a change of one channel's profile that lives on the radii, as the sampler takes it.
Perturbation as_perturbation(const ChannelGrid& grid, const Vector& change);

/// The directions in which an experiment with this Gauss-Newton curvature is probed: of the changes
/// that the potentials are likely to make, the independent ones that its data see best.
Matrix probed_directions(const Box& box, const Potentials& potentials, const Matrix& curvature,
                         Gradient gradient);

}  // namespace pairinv
