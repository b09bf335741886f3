// Linear problems with Gaussian noise, whose answers are known.

#pragma once

#include "posterior/linearisation.h"
#include "support.h"

namespace pairinv {

/// Rows that are the entries of a column, with a target of zero. The last `scalars` are scalars.
inline Residuals plain_rows(Index count, Index scalars = 0) {
  std::vector<DataSet> sets{{{.kind = DataKind::structure_factor}}};
  for (Index i = 0; i < count; ++i) {
    if (i >= count - scalars) sets.push_back({{.kind = DataKind::thermodynamic}});
    sets.back().rows.push_back({.map = entry_map(count, i), .weight = 1});
  }
  return {sets, count};
}

/// An experiment that knows its target's independent errors, and has a simulation without noise.
/// Every coordinate is within reach.
inline Linearisation with_known_errors(const Residuals& rows, const Matrix& jacobian,
                                       const Vector& residual, double error) {
  const BlockSeries still{Matrix::Zero(rows.size(), 4)};
  Linearisation one(rows, {}, still, jacobian, Matrix::Identity(jacobian.cols(), jacobian.cols()));
  const Covariance none{Vector::Zero(rows.size()), Matrix(rows.size(), 0)};
  one.residual = residual;
  one.noise = {none, none, Vector::Constant(rows.size(), square(error)), still, still};
  one.weights = Weights(one.noise.total());
  return one;
}

/// JᵀJ / error²
inline Matrix information_of(const Matrix& jacobian, double error) {
  return product(Matrix(jacobian.transpose()), jacobian) / square(error);
}

}  // namespace pairinv
