// diag(own) + shared · sharedᵀ.
//
// A slow density wave moves every bin of g₂ at once, and near a critical point it makes most of
// each error bar. Weights that ignored this would discard all that the bins say about each other.

#pragma once

#include "core/linear_algebra.h"

namespace pairinv {

struct Covariance {
  Vector own;
  Matrix shared;  ///< a column a collective fluctuation

  /// Of each row of `map` × noise.
  [[nodiscard]] Vector variance_of(const Matrix& map) const;
};

/// The inverse of a covariance, by Woodbury's identity.
class Weights {
 public:
  Weights() = default;
  explicit Weights(const Covariance& covariance);

  /// W x
  [[nodiscard]] Matrix operator()(const Matrix& x) const;
  /// xᵀW x
  [[nodiscard]] Matrix gram(const Matrix& x) const;
  [[nodiscard]] double chi2(const Vector& x) const { return gram(x)(0, 0); }
  /// The mean χ² of noise with this covariance.
  [[nodiscard]] double expected_chi2(const Covariance& noise) const;
  void divide(double divisor);

 private:
  Vector diagonal_;
  Matrix low_rank_;  ///< W = diag(diagonal) - low_rank · low_rankᵀ
};

}  // namespace pairinv
