#include "posterior/quadratic.h"

#include <cmath>
#include <stdexcept>

#include "core/watch.h"

namespace pairinv {

Matrix Goal::weigh(const Eigen::Ref<const Matrix>& profiles) const {
  Watch::heed();
  const auto is_zero = [&](Index row) { return (profiles.row(row).array() == 0).all(); };
  Matrix weighed = Matrix::Zero(root.rows(), profiles.cols());
  for (Index begin = 0, end = 0; begin < profiles.rows(); begin = ++end) {
    while (end < profiles.rows() && !is_zero(end)) ++end;
    if (end > begin)
      add_product(weighed, root.middleCols(begin, end - begin),
                  profiles.middleRows(begin, end - begin));
  }
  return weighed;
}

Pointwise& Pointwise::operator+=(const Pointwise& other) {
  precision += other.precision;
  centre +=
      (other.centre - centre).cwiseProduct(other.precision).cwiseQuotient(precision.cwiseMax(tiny));
  return *this;
}

Quadratic& Quadratic::operator+=(const Pointwise& other) {
  curvature.diagonal() += other.precision;
  slope += other.precision.cwiseProduct(centre - other.centre);
  return *this;
}

Matrix regular_cholesky(Matrix curvature) {
  // Where the scales differ widely, rounding spoils the factorisation. Then the diagonal is raised
  // by ever more, from the last digits on.
  constexpr double least_raise = 1e-12;
  constexpr int most_raises = 12;
  for (int attempt = 0; attempt < most_raises; ++attempt) {
    if (std::optional<Matrix> root = cholesky(curvature)) return std::move(*root);
    curvature.diagonal() += least_raise * std::pow(10, attempt) * curvature.diagonal().cwiseAbs();
  }
  throw std::runtime_error("the curvature of the objective is not positive definite");
}

Goal Quadratic::goal() const {
  const Matrix root = regular_cholesky(curvature);
  return {root, root * centre - solve_transposed(root, slope)};
}

Quadratic Quadratic::zero(const Vector& centre) {
  return {Matrix::Zero(centre.size(), centre.size()), Vector::Zero(centre.size()), centre};
}

double Quadratic::operator()(const Vector& profile) const {
  return (profile - centre).dot(2 * slope + curvature * (profile - centre));
}

Quadratic& Quadratic::operator+=(const Quadratic& other) {
  curvature += other.curvature;
  slope += other.slope + other.curvature * (centre - other.centre);
  return *this;
}

}  // namespace pairinv
