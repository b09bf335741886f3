#pragma once

#include "inversion/linear/local_model.h"

namespace pairinv {

/// The change of the profile that each side of a central difference makes.
Vector half_step_along(const LocalModel& model, const Vector& direction);

DifferenceRequest difference_along(const PotentialGrid& grids, const Potentials& potentials,
                                   const Vector& change, long sweeps);

/// The Jacobian's column from the two sides.
inline Vector half_difference(const Residuals& rows, const DifferenceResult& sides) {
  return (rows.residual(sides.means[0]) - rows.residual(sides.means[1])) / 2;
}

/// The response, corrected by ± simulations along each direction that the parameters can take.
Matrix measure_by_differences(const Problem& problem, const InversionState& state,
                              const LocalModel& model, const Potentials& basis,
                              Simulator& simulator);

/// For each direction, the change of βU as a linear function of a measured column.
Matrix energy_probes(const Problem& problem, const Matrix& directions);

/// The change of the residuals for each probe, from the two halves of a trial, side by side.
Matrix covariance_halves(const Residuals& rows, const Ensemble& trial);

/// The response, corrected by the covariances that the accepted trial gathered for those probes.
Matrix measure_by_fluctuations(const Problem& problem, const InversionState& state,
                               const LocalModel& model, const Matrix& directions);

/// What the simulations taught about the response in one problem, added to the theory of another.
Matrix transfer_response(const Problem& from, const Matrix& response, const Problem& to);

}  // namespace pairinv
