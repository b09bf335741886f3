// Carries a measured Jacobian into a box of another size.

#pragma once

#include "study/box.h"

namespace pairinv {

/// What the simulations taught about the Jacobian in one box, added to the theory of another.
/// An empty Jacobian stays empty.
Matrix transfer_jacobian(const Box& from, const Matrix& jacobian, const Box& to);

}  // namespace pairinv
