#include "core/covariance.h"

#include <cmath>

namespace pairinv {

Vector Covariance::variance_of(const Matrix& map) const {
  return map.cwiseAbs2() * own + product(map, shared).rowwise().squaredNorm();
}

Weights::Weights(const Covariance& covariance) : diagonal_(covariance.own.cwiseInverse()) {
  const Eigensystem modes = eigensystem(weighted_gram(covariance.shared, diagonal_));
  low_rank_ = diagonal_.asDiagonal() * product(covariance.shared, modes.vectors) *
              (1 + modes.values.array().max(0)).rsqrt().matrix().asDiagonal();
}

Matrix Weights::operator()(const Matrix& x) const {
  return diagonal_.asDiagonal() * x - product(low_rank_, product(low_rank_.transpose(), x));
}

double Weights::expected_chi2(const Covariance& noise) const {
  return (diagonal_ - low_rank_.rowwise().squaredNorm()).dot(noise.own) +
         gram(noise.shared).trace();
}

void Weights::divide(double divisor) {
  diagonal_ /= divisor;
  low_rank_ /= std::sqrt(divisor);
}

Matrix Weights::gram(const Matrix& x) const { return product(x.transpose(), (*this)(x)); }

}  // namespace pairinv
