#include "fit/jacobian_update.h"

#include <algorithm>
#include <limits>

#include "core/geometry.h"

namespace pairinv {
namespace {

/// A scalar is judged by itself, and one number needs so many standard errors to convince.
constexpr double scalar_deviations = 2;

double shrinkage(double chance, double found) {
  return std::max(1 - chance / std::max(found, tiny), 0.0);
}

/// The matrix of least norm under `metric` that takes the directions to `changes`.
Matrix least_extension(const Matrix& changes, const Matrix& directions, const Matrix& metric) {
  const Matrix duals = product(Matrix(directions.transpose()), metric);
  return product(changes, solve_symmetric(product(duals, directions), duals));
}

}  // namespace

Weights structure_weights(const Linearisation& old) {
  Covariance noise = old.noise.simulation;
  noise.own(old.rows->scalars).setConstant(std::numeric_limits<double>::infinity());
  return Weights(noise);
}

Matrix updated_jacobian(const Linearisation& old, const MeasuredSlopes& measured,
                        const Vector& plain) {
  const std::vector<Index>& scalars = old.rows->scalars;
  const Weights weights = structure_weights(old);
  Matrix innovation = measured.changes - product(old.jacobian, measured.directions);
  Matrix scalar_innovation = innovation(scalars, every);
  for (Index j = 0; j < innovation.cols(); ++j) {
    innovation.col(j) *= shrinkage(measured.noise[j], weights.chi2(innovation.col(j)));
    const double chance =
        square(scalar_deviations) * measured.noise[j] / static_cast<double>(innovation.rows());
    for (Index i = 0; i < scalar_innovation.rows(); ++i)
      scalar_innovation(i, j) *=
          shrinkage(chance, square(scalar_innovation(i, j)) / old.noise.simulation.own[scalars[i]]);
  }
  Matrix structure = old.jacobian;
  structure(scalars, every).setZero();
  Matrix metric = old.weights.gram(structure);
  metric.diagonal() += plain;
  Matrix change = least_extension(innovation, measured.directions, metric);
  // In the metric of the data a scalar's row would feed on its own noise; it is smooth in r.
  change(scalars, every) =
      least_extension(scalar_innovation, measured.directions, plain.asDiagonal());
  return old.jacobian + change;
}

}  // namespace pairinv
