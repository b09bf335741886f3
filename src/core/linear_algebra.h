// Eigen's types, and the products and decompositions that are compiled only once.

#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <functional>
#include <optional>
#include <vector>

#if __FINITE_MATH_ONLY__
#error "pairinv uses NaN and infinity, so it cannot be built with fast math"
#endif

// Eigen's products and decompositions are slow to compile, so they are instantiated in one file.
// For the same reason no header holds an expression of matrices.

namespace pairinv {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using Index = Eigen::Index;
using SparseMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// All rows or all columns of a slice. Eigen 5 moved this name.
#if EIGEN_VERSION_AT_LEAST(3, 4, 90)
inline const auto every = Eigen::placeholders::all;
#else
inline const auto every = Eigen::all;
#endif

/// Stands in for zero in a denominator.
inline constexpr double tiny = 1e-300;
/// The relative slack by which a length that is a whole number of cells survives its rounding.
inline constexpr double rounding_margin = 1e-6;

Vector to_vector(const std::vector<double>& values);
std::vector<double> to_std(const Vector& values);

Matrix product(const Matrix& left, const Matrix& right);

Matrix product(const SparseMatrix& left, const Matrix& right);

/// sum += left · right, without copies.
void add_product(Matrix& sum, const Eigen::Ref<const Matrix>& left,
                 const Eigen::Ref<const Matrix>& right);

/// The matrix with these rows.
SparseMatrix from_rows(const std::vector<Eigen::SparseVector<double>>& rows, Index columns);

/// Aᵀ diag(weights) A
Matrix weighted_gram(const Matrix& a, const Vector& weights);

/// [top; bottom]
Matrix stack(const Matrix& top, const Matrix& bottom);

/// [left, right]
Matrix beside(const Matrix& left, const Matrix& right);

/// The upper triangular U with UᵀU = a, or nothing if a is not positive definite.
std::optional<Matrix> cholesky(const Matrix& a);

/// Solves Uᵀ x = b for such a factor U.
Matrix solve_transposed(const Matrix& upper, const Matrix& b);

/// The length of a vector, whose squares may overflow.
double stable_norm(const Vector& values);

/// Solves a x = b for a symmetric a that is positive semi-definite up to rounding.
Matrix solve_symmetric(const Matrix& a, const Matrix& b);

/// The x that minimises |a x - b|; columns of a that depend on the others get zero.
Matrix solve_least_squares(const Matrix& a, const Matrix& b);

/// Of a square matrix that need not be symmetric.
Matrix inverse_of(const Matrix& a);

struct Eigensystem {
  Vector values;  ///< ascending
  Matrix vectors;
};
Eigensystem eigensystem(const Matrix& symmetric);

/// The symmetric matrix with the same eigenvectors, and `function` of its eigenvalues.
Matrix matrix_function(const Matrix& symmetric, const std::function<double(double)>& function);

struct LeastSquaresProblem {
  Index residual_count = 0;
  std::function<Vector(const Vector&)> residuals;
  std::function<Matrix(const Vector&)> jacobian;
};

/// By forward differences, for parameters of order 1.
std::function<Matrix(const Vector&)> difference_jacobian(
    std::function<Vector(const Vector&)> residuals);

/// Levenberg-Marquardt from `start`, which should be scaled so that a unit step is a large one.
Vector minimise_squares(const LeastSquaresProblem& problem, const Vector& start, int evaluations);

/// Brent's minimisation on an interval, to `bits` binary digits.
double minimise_scalar(const std::function<double(double)>& function, double lower, double upper,
                       int bits);

double median(std::vector<double> values);

}  // namespace pairinv
