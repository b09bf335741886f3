#include "fit/posterior.h"

#include "fit/linear_support.h"

namespace pairinv {

/// Three parameters move a profile of five coordinates, which 40 rows see.
class LinearPosterior : public testing::Test {
 protected:
  static constexpr Index count = 40;

  Linearisation experiment(double error) {
    return with_known_errors(rows, normal_matrix(count, 5, random), Vector::Zero(count), error);
  }
  Matrix information(const Linearisation& one, double error) const {
    return information_of(product(one.jacobian, space.slopes), error);
  }
  /// The band, against that of this covariance of the parameters.
  void expect_band(const std::vector<Linearisation>& experiments, const Matrix& covariance) const {
    const Posterior posterior = sandwich_covariance(experiments, space, Vector::Zero(5));
    const Vector band = band_of(posterior);
    const Matrix expected = product(product(space.slopes, covariance), space.slopes.transpose());
    for (Index i = 0; i < 5; ++i) EXPECT_NEAR(band[i] / std::sqrt(expected(i, i)), 1, 1e-8) << i;
  }

  std::mt19937 random{1};
  Residuals rows = plain_rows(count);
  /// The prior matters about as much as an experiment with errors of 1.
  ParameterSpace space{normal_matrix(5, 3, random),
                       information_of(normal_matrix(6, 3, random), 0.2)};
};

TEST_F(LinearPosterior, IsThatOfBayesIfTheWeightsAreRight) {
  const Linearisation one = experiment(0.7);
  expect_band({one}, inverse_of(information(one, 0.7) + space.precision));
}

TEST_F(LinearPosterior, TheInformationOfTwoExperimentsAdds) {
  const Linearisation one = experiment(0.7);
  const Linearisation other = experiment(1.3);
  const Matrix covariance =
      inverse_of(information(one, 0.7) + information(other, 1.3) + space.precision);
  expect_band({one, other}, covariance);
  // Each one's noise gains its share of the parameters that the data fix.
  const Posterior posterior = sandwich_covariance(std::array{one, other}, space, Vector::Zero(5));
  EXPECT_NEAR(posterior.gains[1].target, product(covariance, information(other, 1.3)).trace(),
              1e-9);
  EXPECT_EQ(posterior.gains[1].simulation, 0);
}

TEST_F(LinearPosterior, QuadraticsAddUpToTheLeastSquaresOfAllRows) {
  Linearisation one = experiment(0.5);
  Linearisation other = experiment(2);
  one.residual = normal_vector(count, random);
  other.residual = normal_vector(count, random);
  // The second is linearised about another profile.
  const Vector centre = normal_vector(5, random);
  Quadratic sum = one.quadratic(Vector::Zero(5));
  sum += other.quadratic(centre);
  const Matrix expected = -solve_least_squares(
      stack(one.jacobian / 0.5, other.jacobian / 2),
      stack(one.residual / 0.5, (other.residual - product(other.jacobian, centre)) / 2));
  EXPECT_TRUE(solve_symmetric(sum.curvature, -sum.slope).isApprox(expected, 1e-10));
}

TEST_F(LinearPosterior, IsTheSandwichIfAnExperimentIsWeightedDown) {
  const Linearisation one = experiment(1.3);
  Linearisation other = experiment(0.3);
  other.weights.divide(10);
  const Matrix rest = information(one, 1.3) + space.precision;
  const Matrix bread = inverse_of(rest + information(other, 0.3) / 10);
  expect_band({one, other}, product(product(bread, rest + information(other, 0.3) / 100), bread));
}

TEST_F(LinearPosterior, OnlyAMisfitThatTheStepLeavesWidensTheBand) {
  space.precision.setZero();
  Linearisation one = experiment(0.1);
  const Vector step = product(space.slopes, normal_vector(3, random));
  one.residual = -product(one.jacobian, step);
  const auto variance = [&] {
    return sandwich_covariance(std::array{one}, space, step).covariance.trace() / 3;
  };
  EXPECT_NEAR(variance(), 1, 1e-9);
  // Errors five times those stated. Birge's ratio has an allowance of 0.3.
  one.residual.array() += 0.5;
  EXPECT_NEAR(variance(), 25 - 0.3, 1e-6);
}

// Here the noise is not known, but estimated from blocks, as in a run.
TEST_F(LinearPosterior, CoversTheTruthOverRepeatedNoiseWithACollectiveMode) {
  constexpr int draws = 300;
  constexpr Index blocks = 64;
  constexpr double error = 0.01;
  space.precision.setZero();
  const Matrix jacobian = normal_matrix(count, 5, random);
  // The mode looks partly like a parameter, and makes half of each row's variance.
  const Matrix mode =
      std::sqrt(count / 2.0) * (Vector(product(jacobian, space.slopes).col(0)).normalized() +
                                normal_vector(count, random).normalized());
  const Matrix root = error * beside(Matrix::Identity(count, count), mode);
  for (const double target_share : {0.0, 1.0}) {
    rows.target_variance = target_share * root.rowwise().squaredNorm();
    double squares = 0;
    double covered = 0;
    for (int draw = 0; draw < draws; ++draw) {
      rows.target = std::sqrt(target_share) * product(root, normal_vector(count + 1, random));
      const BlockSeries series{std::sqrt(blocks) *
                               product(root, normal_matrix(count + 1, blocks, random))};
      const std::array one{Linearisation(rows, series, jacobian, space.slopes)};
      // The simulated profile is the true one, so the step is the error of the fit.
      const Matrix& slopes = one[0].reachable;
      const Vector step = -product(
          space.slopes,
          solve_symmetric(one[0].weights.gram(slopes),
                          product(Matrix(slopes.transpose()), one[0].weights(one[0].residual))));
      const Posterior posterior = sandwich_covariance(one, space, step);
      const Index i = draw % 5;
      const double z = step[i] / band_of(posterior)[i];
      squares += square(z) / draws;
      covered += std::abs(z) < 1.96 ? 1.0 / draws : 0;
    }
    EXPECT_NEAR(squares, 1, 4 * std::sqrt(2.0 / draws)) << target_share;
    EXPECT_NEAR(covered, 0.95, 3.5 * std::sqrt(0.95 * 0.05 / draws)) << target_share;
  }
}

}  // namespace pairinv
