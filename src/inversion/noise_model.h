#pragma once

#include "statistics/comparison.h"

namespace pairinv {

/// The variance of each residual, in three parts.
struct NoiseModel {
  Vector trial;
  Vector target;
  /// The misfit that no reachable potential removes, taken as an error of the target: level within
  /// g₂ and within S, and multiplied by the number of rows over which it is correlated.
  Vector systematic;

  [[nodiscard]] Vector weights() const { return (trial + target + systematic).cwiseInverse(); }
};

/// Error bars from a few blocks scatter, and a weight taken from a low one would be too large. So
/// each variance is averaged with its neighbours and floored by the typical noise of such a row.
Vector steady_variance(const FitRows& rows, const Vector& variance);

/// The columns of `reachable` are the changes of the residuals that the potential can bring about,
/// each for a change of about 1 kT.
NoiseModel estimate_noise(const FitRows& rows, const Vector& residual, const Vector& trial_variance,
                          const Matrix& reachable);

}  // namespace pairinv
