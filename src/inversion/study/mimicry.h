// A flaw can look just like a large change of the potential, whose effects on the structure nearly
// cancel. A Jacobian that is measured in some directions and theory's in others breaks that
// cancellation, and would seem to tell the two apart.

#pragma once

#include "data/residuals.h"

namespace pairinv {

/// The changes of the profile that mimic the flaws by theory's Jacobian, and are too large for any
/// measured one to hold. The columns are orthonormal once they are multiplied by `visibility`.
Matrix mimicking_changes(const Residuals& rows, const Matrix& theory, const Vector& visibility);

/// The least change of `measured` that makes it agree with theory along those changes.
Matrix with_theory_along(const Residuals& rows, const Matrix& measured, const Matrix& theory,
                         const Matrix& changes, const Vector& visibility);

}  // namespace pairinv
