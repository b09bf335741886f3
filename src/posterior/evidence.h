// Bayes's rule for standard normal unknowns z, of which the data say χ² = z·Gz - 2 t·z.
#pragma once

#include "core/random.h"
#include "posterior/quadratic.h"

namespace pairinv {

/// The posterior of z has the precision 1 + G = UᵀU and the mean (1 + G)⁻¹ t. The data are more
/// probable than with z = 0 by the factor e^log, where
///
///     log = ½ t·(1 + G)⁻¹ t - ½ ln det(1 + G).
struct Evidence {
  Evidence(Matrix gram, const Vector& score);

  /// U⁻ᵀ `columns`. For two linear functions of z, the product of these is their covariance.
  [[nodiscard]] Matrix whiten(const Matrix& columns) const {
    return solve_transposed(upper, columns);
  }

  Matrix upper;
  Vector whitened_score;
  double log = 0;
};

Vector standard_normals(Index count, RandomStream& random);

/// Probabilities in proportion to the exponentials of these.
Vector normalised(const Vector& logarithms);

/// An index, with these probabilities.
Index pick(const Vector& probabilities, RandomStream& random);

}  // namespace pairinv
