#include "inversion/study/mimicry.h"

#include "fit/bfgs_update.h"
#include "fit/parameter_space.h"

namespace pairinv {
namespace {

/// A flaw is mimicked if the potential leaves less than this share of its χ².
constexpr double largest_share_left = 0.03;

Vector usual_weights(const Residuals& rows) {
  Vector weights = usual_samples * rows.noise_shape.cwiseInverse();
  weights(rows.scalars).setZero();
  return weights;
}

}  // namespace

Matrix mimics_of(const Residuals& rows, const Matrix& theory, const Matrix& columns) {
  const Vector weights = usual_weights(rows);
  Matrix normal = weighted_gram(theory, weights);
  normal.diagonal().array() += 1 / square(blind_freedom);
  return solve_symmetric(normal,
                         product(Matrix(theory.transpose()), weights.asDiagonal() * columns));
}

Matrix mimicking_changes(const Residuals& rows, const Matrix& theory, const Vector& visibility) {
  Matrix columns(rows.size(), 0);
  for (const Flaw& flaw : rows.flaws) {
    if (flaw.expectation != Expectation::rare && flaw.profile.size() == 0)
      columns = beside(columns, flaw.width * flaw.shapes);
  }
  if (columns.cols() == 0) return {theory.cols(), 0};
  const Vector weights = usual_weights(rows);
  Matrix changes = mimics_of(rows, theory, columns);
  const Matrix left = columns - product(theory, changes);
  for (Index j = 0; j < changes.cols(); ++j) {
    if (weights.dot(left.col(j).cwiseAbs2()) >
        largest_share_left * weights.dot(columns.col(j).cwiseAbs2()))
      changes.col(j).setZero();
  }

  changes = product(changes, eigensystem(weighted_gram(changes, visibility.cwiseAbs2())).vectors);
  Matrix large(theory.cols(), 0);
  for (const auto change : changes.colwise()) {
    const Vector seen = change.cwiseProduct(visibility);
    if (seen.cwiseAbs().maxCoeff() > linear_reach) large = beside(large, change / seen.norm());
  }
  return large;
}

Matrix with_theory_along(const Residuals& rows, const Matrix& measured, const Matrix& theory,
                         const Matrix& changes, const Vector& visibility) {
  if (changes.cols() == 0) return measured;
  Matrix gaps = product(Matrix(theory - measured), changes);
  gaps(rows.scalars, every).setZero();
  return measured +
         product(gaps, Matrix(changes.transpose() * visibility.cwiseAbs2().asDiagonal()));
}

}  // namespace pairinv
