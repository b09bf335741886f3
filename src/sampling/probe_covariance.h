#pragma once

#include <algorithm>

#include "core/linear_algebra.h"

namespace pairinv {

/// The response of every measurement to small changes of the potential, from one ensemble:
/// ∂⟨O⟩/∂a = -Cov(O, ∂βU/∂a). Samples are buffered so that the sums are matrix products.
class ProbeCovariance {
 public:
  ProbeCovariance(Index measurements, Index probes)
      : values_(Matrix::Zero(measurements, buffer)),
        energies_(Matrix::Zero(probes + 1, buffer)),
        sums_(Matrix::Zero(measurements, probes + 1)),
        energy_sums_(Vector::Zero(probes + 1)) {}

  void add(const Vector& values, const Vector& energies) {
    // Measuring from the first sample keeps the subtraction of the means accurate.
    if (origin_.size() == 0) origin_ = energies;
    values_.col(filled_) = values;
    energies_.col(filled_) << energies - origin_, 1;
    if (++filled_ == buffer) flush();
  }

  Matrix response() {
    flush();
    const Index probes = sums_.cols() - 1;
    const double count = std::max(energy_sums_[probes], 1.0);
    return (sums_.col(probes) * energy_sums_.head(probes).transpose() / count -
            sums_.leftCols(probes)) /
           std::max(count - 1, 1.0);
  }

 private:
  static constexpr Index buffer = 64;

  void flush() {
    sums_ += product(values_.leftCols(filled_), energies_.leftCols(filled_).transpose());
    energy_sums_ += energies_.leftCols(filled_).rowwise().sum();
    filled_ = 0;
  }

  Matrix values_;
  Matrix energies_;  ///< the last row is 1, which sums the values and counts the samples
  Matrix sums_;
  Vector energy_sums_;
  Vector origin_;
  Index filled_ = 0;
};

}  // namespace pairinv
