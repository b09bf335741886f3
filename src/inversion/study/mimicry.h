// A flaw can look just like a large change of the potential, whose effects on the structure nearly
// cancel. A Jacobian that is measured in some directions and theory's in others breaks that
// cancellation, and would seem to tell the two apart.

#pragma once

#include "data/residuals.h"

namespace pairinv {

/// Before any simulation, rows are weighed as in a run of so many independent configurations.
inline constexpr double usual_samples = 3000;

/// For each column of changes of the residuals, the change of the profile that comes closest to it.
Matrix mimics_of(const Residuals& rows, const Matrix& theory, const Matrix& columns);

/// Those that mimic the flaws, and are too large for any measured Jacobian to hold. The columns are
/// orthonormal once they are multiplied by `visibility`.
Matrix mimicking_changes(const Residuals& rows, const Matrix& theory, const Vector& visibility);

/// The least change of `measured` that makes it agree with theory along those changes.
Matrix with_theory_along(const Residuals& rows, const Matrix& measured, const Matrix& theory,
                         const Matrix& changes, const Vector& visibility);

}  // namespace pairinv
