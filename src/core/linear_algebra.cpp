#include "core/linear_algebra.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/QR>
#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <unsupported/Eigen/LevenbergMarquardt>

#include "core/watch.h"

namespace pairinv {
namespace {

/// Eigen sizes its first trust region by |x|, so x is the displacement from the start.
struct DisplacementFunctor : Eigen::DenseFunctor<double> {
  DisplacementFunctor(const LeastSquaresProblem& problem, const Vector& start)
      : DenseFunctor(static_cast<int>(start.size()), static_cast<int>(problem.residual_count)),
        problem(problem),
        start(start) {}

  int operator()(const Vector& x, Vector& residuals) const {
    residuals = problem.residuals(start + x);
    if (!residuals.allFinite()) residuals.setConstant(1e100);
    return 0;
  }
  int df(const Vector& x, Matrix& jacobian) const {
    jacobian = problem.jacobian(start + x);
    return jacobian.allFinite() ? 0 : -1;
  }

  const LeastSquaresProblem& problem;
  const Vector& start;
};

}  // namespace

Matrix weighted_gram(const Matrix& a, const Vector& weights) {
  return product(a.transpose(), weights.asDiagonal() * a);
}

Matrix stack(const Matrix& top, const Matrix& bottom) {
  Matrix both(top.rows() + bottom.rows(), top.cols());
  both.topRows(top.rows()) = top;
  both.bottomRows(bottom.rows()) = bottom;
  return both;
}

Matrix beside(const Matrix& left, const Matrix& right) {
  Matrix both(left.rows(), left.cols() + right.cols());
  both.leftCols(left.cols()) = left;
  both.rightCols(right.cols()) = right;
  return both;
}

std::optional<Matrix> cholesky(const Matrix& a) {
  const Eigen::LLT<Matrix> factor(a);
  if (factor.info() != Eigen::Success) return std::nullopt;
  return Matrix(factor.matrixU());
}

double stable_norm(const Vector& values) { return values.stableNorm(); }

Matrix solve_symmetric(const Matrix& a, const Matrix& b) {
  Watch::heed();
  if (a.size() == 0) return Matrix(0, b.cols());
  return a.ldlt().solve(b);
}

Matrix solve_least_squares(const Matrix& a, const Matrix& b) {
  Watch::heed();
  if (a.cols() == 0) return Matrix(0, b.cols());
  return a.colPivHouseholderQr().solve(b);
}

Matrix inverse_of(const Matrix& a) {
  Watch::heed();
  return a.partialPivLu().inverse();
}

Eigensystem eigensystem(const Matrix& symmetric) {
  Watch::heed();
  if (symmetric.size() == 0) return {};
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(symmetric);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

std::function<Matrix(const Vector&)> difference_jacobian(
    std::function<Vector(const Vector&)> residuals) {
  return [residuals = std::move(residuals)](const Vector& at) {
    constexpr double step = 1e-6;
    const Vector base = residuals(at);
    Matrix columns(base.size(), at.size());
    for (Index j = 0; j < at.size(); ++j)
      columns.col(j) = (residuals(at + step * Vector::Unit(at.size(), j)) - base) / step;
    return columns;
  };
}

Vector minimise_squares(const LeastSquaresProblem& problem, const Vector& start, int evaluations) {
  if (start.size() == 0) return start;
  DisplacementFunctor functor(problem, start);
  Eigen::LevenbergMarquardt<DisplacementFunctor> solver(functor);
  solver.setExternalScaling(true);
  solver.diag() = Vector::Ones(start.size());
  solver.setFactor(0.3);
  solver.setFtol(1e-6);
  solver.setMaxfev(evaluations);
  Vector displacement = Vector::Zero(start.size());
  solver.minimize(displacement);
  return displacement.allFinite() ? Vector(start + displacement) : start;
}

double minimise_scalar(const std::function<double(double)>& function, double lower, double upper,
                       int bits) {
  // Boost's tolerance is relative to |x|; on [1, 2] it is relative to the interval.
  const auto unscale = [&](double x) { return lower + (x - 1) * (upper - lower); };
  const auto scaled = [&](double x) { return function(unscale(x)); };
  return unscale(boost::math::tools::brent_find_minima(scaled, 1.0, 2.0, bits).first);
}

double median(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

Matrix product(const SparseMatrix& left, const Matrix& right) { return left * right; }

SparseMatrix from_rows(const std::vector<Eigen::SparseVector<double>>& rows, Index columns) {
  SparseMatrix matrix(std::ssize(rows), columns);
  for (Index i = 0; i < matrix.rows(); ++i) {
    matrix.startVec(i);
    for (Eigen::SparseVector<double>::InnerIterator entry(rows[i]); entry; ++entry)
      matrix.insertBack(i, entry.index()) = entry.value();
  }
  matrix.finalize();
  return matrix;
}

Matrix matrix_function(const Matrix& symmetric, const std::function<double(double)>& function) {
  if (symmetric.size() == 1) return symmetric.unaryExpr(function);
  const Eigensystem modes = eigensystem(symmetric);
  return weighted_gram(modes.vectors.transpose(), modes.values.unaryExpr(function));
}

Vector to_vector(const std::vector<double>& values) {
  return Eigen::Map<const Vector>(values.data(), std::ssize(values));
}

std::vector<double> to_std(const Vector& values) { return {values.begin(), values.end()}; }

}  // namespace pairinv
