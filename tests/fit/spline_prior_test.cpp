#include "fit/spline_prior.h"

#include <Eigen/LU>

#include "fit/curve_fit.h"
#include "fit/grid_support.h"
#include "fit/parameters.h"

namespace pairinv {
namespace {

Term zero_spline() {
  const ChannelGrid& grid = test_grid();
  return make_spline(spline_knots(grid, grid.inner_radius(), grid.largest_cutoff()));
}

/// The profile of each B-spline, a column each.
Matrix spline_basis() {
  Matrix basis(test_grid().size(), std::ssize(zero_spline().parameters));
  for (Index j = 0; j < basis.cols(); ++j) {
    Term one = zero_spline();
    one.parameters[j].value = 1;
    basis.col(j) = test_grid().of(unshifted({one}));
  }
  return basis;
}

/// Coefficients of unit variance, with Matérn 5/2 correlations over four of them.
Vector draw_coefficients(Index count, std::mt19937& random) {
  const Matrix covariance = Matrix::NullaryExpr(count, count, [](Index i, Index j) {
    const double x = std::sqrt(5.0) * static_cast<double>(std::abs(i - j)) / 4;
    return (1 + x + x * x / 3) * std::exp(-x);
  });
  return cholesky(covariance).value().transpose() * normal_vector(count, random);
}

Matrix covariance_of(const SplinePrior& prior) {
  const Matrix factor = prior.root.inverse();
  return product(factor, factor.transpose());
}

double height_of(const SplinePrior& prior) { return std::sqrt(covariance_of(prior)(0, 0)); }

}  // namespace

TEST(SplinePrior, OccamCostIsTheLogDeterminant) {
  std::mt19937 random(1);
  const ChannelGrid& grid = test_grid();
  const Matrix basis = spline_basis();
  const Goal goal = noisy_goal_at(basis * draw_coefficients(basis.cols(), random), 0.05, random);
  const Matrix design = product(goal.root, basis);
  const auto expect_cost = [&](const Potential& potential, const Matrix& curvature) {
    const SplinePrior prior = choose_spline_prior(grid, goal, potential);
    const Matrix sum =
        Matrix::Identity(basis.cols(), basis.cols()) + product(covariance_of(prior), curvature);
    EXPECT_NEAR(prior.occam_cost, std::log(sum.determinant()), 1e-6);
  };
  const Matrix curvature = product(design.transpose(), design);
  expect_cost(unshifted({zero_spline()}), curvature);

  // Beside a free amplitude, the curvature is the Schur complement.
  Term power = power_term(1, 6);
  power["exponent"].fixed = true;
  const Vector other = (goal.root * grid.of(unshifted({power}))).normalized();
  const Vector overlap = design.transpose() * other;
  expect_cost(unshifted({power, zero_spline()}), curvature - overlap * overlap.transpose());
}

TEST(SplinePrior, HeightFollowsThatOfTheCurve) {
  constexpr int draws = 12;
  const double half_step = std::log(10.0) / 16;  // of the ladder of heights
  std::mt19937 random(2);
  const Matrix basis = spline_basis();
  for (const double height : {0.02, 0.2, 2.0}) {
    Eigen::ArrayXd logs(draws);
    for (double& log : logs) {
      const Goal goal =
          noisy_goal_at(height * basis * draw_coefficients(basis.cols(), random), 0.002, random);
      log = std::log(height_of(choose_spline_prior(test_grid(), goal, unshifted({zero_spline()}))) /
                     height);
    }
    const double error = std::sqrt((logs - logs.mean()).square().sum() / (draws * (draws - 1)));
    EXPECT_NEAR(logs.mean(), 0, 3 * error + half_step) << height;
    EXPECT_LT(3 * error + half_step, std::log(2.0)) << "too scattered to tell a factor of 2";
  }
}

TEST(SplinePrior, NoiseGetsTheLowestHeightsAndIsNotFitted) {
  constexpr int draws = 24;
  constexpr double noise = 0.05;
  std::mt19937 random(3);
  const ChannelGrid& grid = test_grid();
  std::vector<double> heights;
  double absorbed = 0;
  for (int draw = 0; draw < draws; ++draw) {
    const Goal goal = noisy_goal_at(Vector::Zero(grid.size()), noise, random);
    const Fit fit = fit_curve(grid, goal, unshifted({zero_spline()}));
    heights.push_back(height_of(fit.prior) / grid.thermal_energy());
    absorbed += (goal.root * grid.of(fit.potential)).squaredNorm() / draws;
  }
  EXPECT_NEAR(std::ranges::min(heights), 1e-3, 1e-9);
  EXPECT_LT(median(heights), noise / 3);
  // Without the prior each of some 30 coefficients would absorb one unit of χ². Each of the three
  // hyperparameters may absorb about one.
  EXPECT_LT(absorbed, 3);
}

}  // namespace pairinv
