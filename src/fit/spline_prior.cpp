#include "fit/spline_prior.h"

#include <algorithm>

#include "fit/parameters.h"

namespace pairinv {
namespace {

// The ladders of hyperparameters. The evidence varies slowly with each, so coarse steps suffice.
/// Correlation lengths in coefficients: from hardly smoothed to about the whole spline.
constexpr std::array prior_reaches{2.0, 4.0, 8.0, 16.0, 32.0};
/// Powers of 1/r in the envelope: from level to faster than dispersion forces.
constexpr std::array prior_decays{0.0, 1.5, 3.0, 5.0, 8.0};
/// Standard deviations at the first knot: from 0.001 kT, which no data show, to 10 kT.
constexpr double lowest_prior_height = 1e-3;
constexpr double prior_heights_per_decade = 8.0;
constexpr int prior_height_steps = 32;

/// Matérn 5/2 correlations over `reach` coefficients, under an envelope that falls as r^-decay.
Matrix prior_covariance(const Vector& positions, const Vector& radii, double reach, double decay) {
  constexpr double jitter = 1e-8;  // keeps the matrix positive definite through rounding
  Matrix covariance(positions.size(), positions.size());
  for (Index i = 0; i < positions.size(); ++i) {
    for (Index j = 0; j < positions.size(); ++j) {
      const double x = std::sqrt(5.0) * std::abs(positions[i] - positions[j]) / reach;
      covariance(i, j) = (1 + x + x * x / 3 + (i == j ? jitter : 0)) * std::exp(-x);
    }
  }
  const Vector envelope = radii.array().pow(-decay);
  return envelope.asDiagonal() * covariance * envelope.asDiagonal();
}

}  // namespace

std::vector<Index> spline_columns(const Potential& potential) {
  const std::vector<ParameterIndex> indices = free_parameters(potential);
  std::vector<Index> columns;
  for (Index j = 0; j < std::ssize(indices); ++j) {
    if (potential.terms[indices[j].term].form == Form::spline) columns.push_back(j);
  }
  return columns;
}

SplinePrior choose_spline_prior(const ChannelGrid& grid, const Goal& goal,
                                const Potential& potential) {
  const std::vector<Index> own = spline_columns(potential);
  if (own.empty()) return {};
  const std::vector<ParameterIndex> indices = free_parameters(potential);
  const std::vector<double>& knots = potential.find(Form::spline)->knots;
  const Index count = std::ssize(own);
  Vector positions(count);
  Vector radii(count);
  Vector coefficients(count);
  for (Index j = 0; j < count; ++j) {
    const std::size_t position = indices[own[j]].parameter;
    positions[j] = static_cast<double>(position);
    const double offset = knot_offset(grid, knots.front());
    radii[j] = (knots[std::max<std::size_t>(position, 1) - 1] + offset) / (knots.front() + offset);
    coefficients[j] = indices[own[j]].in(potential).value;
  }

  // Project out what the other parameters can absorb.
  Matrix others = goal.weigh(tangent(grid, potential));
  Matrix problem(others.rows(), count + 1);
  problem.leftCols(count) = others(every, own);
  problem.col(count) =
      goal.data - goal.weigh(grid.of(potential)) + problem.leftCols(count) * coefficients;
  others(every, own).setZero();
  for (auto column : others.colwise()) column.stableNormalize();
  // A spline may stand alone, and the pivoted QR of a zero matrix divides by zero.
  if (!others.isZero(0)) problem -= product(others, solve_least_squares(others, problem));
  const Matrix normal = product(problem.transpose(), problem);

  SplinePrior best;
  double best_score = infinity;
  for (const double reach : prior_reaches) {
    for (const double decay : prior_decays) {
      const Matrix factor =
          cholesky(prior_covariance(positions, radii, reach, decay)).value().transpose();
      const Eigensystem modes = eigensystem(
          product(product(factor.transpose(), normal.topLeftCorner(count, count)), factor));
      const Eigen::ArrayXd scores =
          modes.vectors.transpose() * (factor.transpose() * normal.col(count).head(count));
      for (int step = 0; step <= prior_height_steps; ++step) {
        const double height = grid.thermal_energy() * lowest_prior_height *
                              std::pow(10, step / prior_heights_per_decade);
        const Eigen::ArrayXd widening = 1 + square(height) * modes.values.array().max(0);
        const double occam_cost = widening.log().sum();
        const double score = occam_cost - square(height) * (scores.square() / widening).sum();
        if (score >= best_score) continue;
        best_score = score;
        best = {factor * height, occam_cost};
      }
    }
  }
  best.root = inverse_of_lower(best.root);
  return best;
}

}  // namespace pairinv
