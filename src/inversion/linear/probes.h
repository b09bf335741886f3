// What both gradients share: where a Jacobian is probed, and how it takes in what was found.

#pragma once

#include "inversion/linear/jacobian_update.h"
#include "inversion/linear/pool.h"

namespace pairinv {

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

/// `slopes` with their Jacobian and its variance corrected by a measurement, which may be biased by
/// this relative variance. `old` and `pool` follow from them, and `mean` is the accepted run's.
KnownSlopes corrected(KnownSlopes slopes, const Box& box, const Linearisation& old,
                      const Pool& pool, const Vector& mean, MeasuredSlopes measured, double bias);

}  // namespace pairinv
