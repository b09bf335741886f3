// The Jacobian from one ensemble: ∂⟨O⟩/∂a = ⟨∂O/∂a⟩ - Cov(O, ∂βU/∂a).

#pragma once

#include "inversion/linear/local_model.h"

namespace pairinv {

/// For each direction, the change of βU as a linear function of a measured column.
Matrix energy_probes(const Box& box, const Matrix& directions);

/// The covariance's change of the residuals for each probe, from the two halves of an ensemble,
/// side by side.
Matrix covariance_halves(const Residuals& rows, const Ensemble& ensemble);

/// The Jacobian, corrected by the covariances that the ensemble gathered for those directions.
Matrix jacobian_by_fluctuations(const Box& box, const Linearisation& old, const Ensemble& ensemble,
                                const Matrix& directions);

}  // namespace pairinv
