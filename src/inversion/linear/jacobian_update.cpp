#include "inversion/linear/jacobian_update.h"

#include <algorithm>
#include <limits>

#include "core/geometry.h"
#include "posterior/posterior.h"

namespace pairinv {
namespace {

/// A scalar is judged by itself, and one number needs so many standard errors to convince.
constexpr double scalar_deviations = 2;

/// The ladder of the heights of b, in kT. The directions are a quarter of a kT high.
constexpr double least_bridge = 1e-3;
constexpr double largest_bridge = 1;
constexpr Index bridge_rungs = 10;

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
                        const Matrix& smooth, const Vector& plain) {
  const std::vector<Index>& scalars = old.rows->scalars;
  const Weights weights = structure_weights(old);
  Matrix innovation = measured.changes - product(old.jacobian, measured.directions);
  Matrix scalar_innovation = innovation(scalars, every);
  // The direction itself stands for what is not smooth, such as the move of a hard core.
  const Matrix responses = product(old.jacobian, beside(smooth, measured.directions));
  const Matrix gram = weights.gram(responses);
  const Matrix scores = product(responses.transpose(), weights(innovation));
  for (Index j = 0; j < innovation.cols(); ++j) {
    const double variance = std::max(measured.noise[j], tiny) / innovation.rows();
    Posterior bridge({gram / variance, -scores.col(j) / variance, Vector::Zero(gram.rows())},
                     {ladder_block(Matrix::Identity(gram.rows(), gram.rows()), least_bridge,
                                   largest_bridge, bridge_rungs)});
    bridge.climb();
    innovation.col(j) = responses * bridge.at_choices().mean;
    const double chance = square(scalar_deviations) * variance;
    for (Index i = 0; i < scalar_innovation.rows(); ++i)
      scalar_innovation(i, j) *=
          shrinkage(chance, square(scalar_innovation(i, j)) / old.noise.simulation.own[scalars[i]]);
  }
  if (measured.trust.size() > 0) {
    innovation *= measured.trust.asDiagonal();
    scalar_innovation *= measured.trust.asDiagonal();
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
