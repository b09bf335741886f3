// The Jacobian from one ensemble: ∂⟨O⟩/∂a = ⟨∂O/∂a⟩ - Cov(O, ∂βU/∂a).

#pragma once

#include "inversion/linear/probes.h"

namespace pairinv {

/// For each direction, the change of βU as a linear function of a measured column.
Matrix energy_probes(const Box& box, const Matrix& directions);

/// The covariance's change of the residuals for each probe, from the two halves of an ensemble,
/// side by side.
Matrix covariance_halves(const Residuals& rows, const Ensemble& ensemble);

/// The slopes along those directions, with their noise under the weights of `old`.
MeasuredSlopes slopes_by_fluctuations(const Box& box, const Linearisation& old,
                                      const Ensemble& ensemble, const Matrix& directions);

}  // namespace pairinv
