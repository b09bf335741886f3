// The updates of the two classical methods.

#pragma once

#include "study/box.h"

namespace pairinv {

/// ln(g₂/g₂,target) as a change of the profile: the update of iterative Boltzmann inversion.
Vector mean_force_difference(const Box& box, const Vector& measured);

/// γ_target - γ, where γ = h - c. Added to the above it is the difference of the two HNC
/// potentials: the update of iterative HNC inversion.
Vector indirect_difference(const Box& box, const Vector& measured);

}  // namespace pairinv
