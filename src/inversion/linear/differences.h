// The Jacobian from ± simulations.

#pragma once

#include <vector>

#include "inversion/linear/local_model.h"
#include "inversion/linear/probes.h"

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

/// Makes ± simulations where an experiment's Jacobian is least certain, and in the first round
/// everywhere. Returns what is known with them, by experiment, or nothing if none was needed.
std::vector<KnownSlopes> measure_differences(const Problem& problem, const Knowledge& known,
                                             const LocalModel& model, bool is_first,
                                             Simulator& simulator);

}  // namespace pairinv
