// Only the precompiled headers include this. Each expression of Eigen is a class with hundreds of
// members, and every unit would instantiate the common ones again.
#pragma once

#include "core/linear_algebra.h"

namespace pairinv::precompiled {

template <class... Expressions>
void name(const Expressions&... /*unused*/) {}

inline void parts(Matrix& m, Vector& v, Eigen::ArrayXd& a, const std::vector<Index>& rows) {
  name(v.head(1), v.transpose(), v.array(), v(rows), a.head(1), a.matrix(), m.col(0), m.row(0),
       m.block(0, 0, 1, 1), m.leftCols(1), m.topRows(1), m.transpose(), m.array(), m.diagonal(),
       m.reshaped(), m(rows, every), m.col(0).head(1), m.row(0).transpose(), m.transpose() * v,
       v.array() < 1, v.array() > 1, v.array() - 1, v.array().square());
}

inline void parts(const Matrix& m, const Vector& v, const Eigen::ArrayXd& a,
                  const std::vector<Index>& rows) {
  name(v.head(1), v.transpose(), v.array(), v(rows), a.head(1), a.matrix(), m.col(0), m.row(0),
       m.block(0, 0, 1, 1), m.leftCols(1), m.topRows(1), m.transpose(), m.array(), m.diagonal(),
       m.reshaped(), m(rows, every), m.col(0).head(1), m.row(0).transpose(), m.transpose() * v,
       v.array() < 1, v.array() > 1, v.array() - 1, v.array().square());
}

inline void arithmetic(const Matrix& m, const Vector& v, const Eigen::ArrayXd& a) {
  name(Vector::Zero(1), Vector::LinSpaced(1, 0, 1), v + v, v - v, 2 * v, v * 2, v / 2, -v,
       v.cwiseProduct(v), v.cwiseQuotient(v), v.cwiseAbs(), v.cwiseAbs2(), v.cwiseSqrt(),
       v.cwiseInverse(), v.cwiseMax(0), v.cwiseMin(0));
  name(Matrix::Zero(1, 1), Matrix::Identity(1, 1), m + m, m - m, 2 * m, m / 2, m * v, m.cwiseAbs2(),
       v.asDiagonal() * m, m * v.asDiagonal(), Eigen::Ref<const Matrix>(m), SparseMatrix(),
       Eigen::RowVectorXd());
  name(a + a, a - a, a * a, a / a, 2 * a, a * 2, a / 2, a + 1, a - 1, a.square(), a.sqrt(), a.exp(),
       a.log(), a.max(0));
}

}  // namespace pairinv::precompiled
