#pragma once

#include "core/linear_algebra.h"
#include "data/comparison.h"
#include "measure/block_series.h"

namespace pairinv {

/// diag(own) + shared · sharedᵀ.
///
/// A slow density wave moves every bin of g₂ at once, and near a critical point it makes most of
/// each error bar. Weights that ignored this would discard all that the bins say about each other.
struct Covariance {
  Vector own;
  Matrix shared;  ///< a column a collective fluctuation
};

/// The inverse of a covariance, by Woodbury's identity.
class Weights {
 public:
  Weights() = default;
  explicit Weights(const Covariance& covariance);

  /// W x
  [[nodiscard]] Matrix operator()(const Matrix& x) const;
  /// xᵀW x
  [[nodiscard]] Matrix gram(const Matrix& x) const { return product(x.transpose(), (*this)(x)); }
  [[nodiscard]] double chi2(const Vector& x) const { return gram(x)(0, 0); }
  /// The mean χ² of noise with this covariance.
  [[nodiscard]] double expected_chi2(const Covariance& noise) const;
  void divide(double divisor);

 private:
  Vector diagonal_;
  Matrix relief_;  ///< W = diag(diagonal) - relief · reliefᵀ
};

/// The errors of the residuals, from three sources.
struct NoiseModel {
  Covariance trial;
  /// A target gives only its error bars, so its correlations are borrowed from the trial, which
  /// samples the same kind of system.
  Covariance target;
  /// The misfit that no reachable potential removes, taken as an error of the target: level within
  /// g₂ and within each part of S, and multiplied by the number of rows over which it is
  /// correlated.
  Vector systematic;
  /// Blocks that scatter as the two sources do, with the correlations that the above leave out.
  BlockSeries trial_blocks;
  BlockSeries target_blocks;

  [[nodiscard]] Covariance statistical() const;
  [[nodiscard]] Covariance total() const;
};

/// `series` is the trial's, by fit row. The columns of `reachable` are the changes of the residuals
/// that the potential can bring about, each for a change of about 1 kT.
NoiseModel estimate_noise(const Residuals& rows, const Vector& residual, const BlockSeries& series,
                          const Matrix& reachable);

}  // namespace pairinv
