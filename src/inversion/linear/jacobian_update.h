// How a Jacobian takes in the columns that simulations have measured.

#pragma once

#include "posterior/linearisation.h"

namespace pairinv {

/// Changes of the residuals that simulations have measured.
struct MeasuredSlopes {
  Matrix directions;  ///< a column a change of the profile
  Matrix changes;     ///< a column the change of the residuals that it made
  Vector noise;       ///< by column: the mean χ² of its noise under structure_weights()
  Vector trust{};     ///< by column: the share of its news that is no bias; empty for all
};

/// The weights of the simulation's noise. Scalars have none: the signal of a pressure is so strong
/// that it would vouch for every other row.
Weights structure_weights(const Linearisation& old);

/// What theory leaves out is the change of the bridge function, which acts as a potential does. So
/// a measured column differs from the old one by J b and noise, where b is a smooth random function
/// whose height the evidence gives. The result is the least change of J that holds each column's
/// posterior mean of b.
///
/// The columns of `smooth` make b. `plain` is a metric of the profile that is positive where the
/// data are blind.
Matrix updated_jacobian(const Linearisation& old, const MeasuredSlopes& measured,
                        const Matrix& smooth, const Vector& plain);

}  // namespace pairinv
