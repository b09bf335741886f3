// The response of every measurement to small changes of the potential, from one ensemble:
// ∂⟨O⟩/∂a = -Cov(O, ∂βU/∂a). Samples are buffered so that the sums are matrix products.

#pragma once

#include <algorithm>
#include <array>

#include "core/linear_algebra.h"

namespace pairinv {

class ProbeCovariance {
 public:
  ProbeCovariance(Index measurements, Index probes)
      : values_(Matrix::Zero(measurements + 1, buffer)),
        energies_(Matrix::Zero(probes + 1, buffer)) {
    sums_.fill(Matrix::Zero(measurements + 1, probes + 1));
  }

  /// `half` is 0 or 1.
  void add(const Vector& values, const Vector& energies, std::size_t half) {
    // Measuring from the first sample keeps the subtraction of the means accurate.
    if (origin_.size() == 0) origin_ = energies;
    if (filled_ == buffer || half != half_) flush();
    half_ = half;
    values_.col(filled_) << values, 1;
    energies_.col(filled_++) << energies - origin_, 1;
  }

  /// Of the two halves, side by side. Both are about the mean of all samples, so the covariance of
  /// that mean is missing.
  Matrix responses() {
    flush();
    const Index rows = values_.rows() - 1;
    const Index probes = energies_.rows() - 1;
    Matrix means = sums_[0] + sums_[1];
    means /= std::max(means(rows, probes), 1.0);
    for (Matrix& sum : sums_) {
      sum.topRows(rows) -= means.col(probes).head(rows) * sum.row(rows);
      sum.leftCols(probes) -= sum.col(probes) * means.row(rows).head(probes);
      sum /= -std::max(sum(rows, probes), 1.0);
    }
    return beside(sums_[0].topLeftCorner(rows, probes), sums_[1].topLeftCorner(rows, probes));
  }

 private:
  static constexpr Index buffer = 64;

  void flush() {
    sums_.at(half_) += product(values_.leftCols(filled_), energies_.leftCols(filled_).transpose());
    filled_ = 0;
  }

  /// The last row of each is 1, which sums the other and counts the samples.
  Matrix values_, energies_;
  std::array<Matrix, 2> sums_;
  Vector origin_;
  Index filled_ = 0;
  std::size_t half_ = 0;
};

}  // namespace pairinv
