#pragma once

#include "fit/linearisation.h"

namespace pairinv {

/// Changes of the residuals that simulations have measured.
struct MeasuredSlopes {
  Matrix directions;  ///< a column a change of the profile
  Matrix changes;     ///< a column the change of the residuals that it made
  Vector noise;       ///< by column: the mean χ² of its noise under structure_weights()
};

/// The weights of the simulation's noise. Scalars have none: the signal of a pressure is so strong
/// that it would vouch for every other row.
Weights structure_weights(const Linearisation& old);

/// The least change of the Jacobian that agrees with what was measured. A column counts in so far
/// as it differs from the old value by more than its noise (James and Stein's rule):
///
///     new = old + max(1 - noise / χ²(measured - old), 0) × (measured - old).
///
/// `plain` is a metric of the profile that is positive where the data are blind.
Matrix updated_jacobian(const Linearisation& old, const MeasuredSlopes& measured,
                        const Vector& plain);

}  // namespace pairinv
