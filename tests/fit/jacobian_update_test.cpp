#include "fit/jacobian_update.h"

#include "fit/linear_support.h"

namespace pairinv {

/// Theory's Jacobian of 200 rows and a scalar, which is measured along three of eight directions.
class JacobianUpdate : public testing::Test {
 protected:
  static constexpr Index count = 201;
  static constexpr double error = 0.1;

  JacobianUpdate() {
    std::swap(old.noise.simulation.own, old.noise.systematic);
    old.weigh();
  }

  Matrix updated(const Matrix& changes, double noise) const {
    return updated_jacobian(old, {directions, changes, Vector::Constant(3, noise)}, plain);
  }

  std::mt19937 random{1};
  Residuals rows = plain_rows(count, 1);
  Linearisation old =
      with_known_errors(rows, normal_matrix(count, 8, random), Vector::Zero(count), error);
  Matrix directions = normal_matrix(8, 3, random);
  Matrix theory = product(old.jacobian, directions);
  Vector plain = normal_vector(8, random).array().exp();
};

TEST_F(JacobianUpdate, WithoutNoiseIsTheLeastChangeThatAgreesWithTheMeasurement) {
  const Matrix measured = normal_matrix(count, 3, random);
  const Matrix jacobian = updated(measured, 0);
  EXPECT_TRUE(product(jacobian, directions).isApprox(measured, 1e-10));

  // A change that the data tell apart from all the measured ones keeps its theory.
  const Matrix structure = old.jacobian.topRows(count - 1);
  const Matrix metric = information_of(structure, error) + Matrix(plain.asDiagonal());
  const Matrix duals = product(metric, directions);
  Matrix other = normal_matrix(8, 1, random);
  other -= product(duals, solve_least_squares(duals, other));
  EXPECT_LT(product(Matrix(jacobian.topRows(count - 1) - structure), other).norm(), 1e-9);
}

TEST_F(JacobianUpdate, PureNoiseLeavesTheoryAlone) {
  const Matrix noise = error * normal_matrix(count, 3, random);
  EXPECT_TRUE(updated(theory + noise, infinity) == old.jacobian);
  // The share that is taken is that by which χ² exceeds its mean by chance.
  const Matrix taken = product(updated(theory + noise, count), directions) - theory;
  EXPECT_LT(taken.norm(), 3 * std::sqrt(2.0 / count) * noise.norm());
}

TEST_F(JacobianUpdate, IsNearerToTheTruthThanTheoryOrMeasurement) {
  constexpr int draws = 40;
  for (const double theory_error : {error / 2, error, 2 * error}) {
    double squares = 0;
    for (int draw = 0; draw < draws; ++draw) {
      const Matrix truth = theory + theory_error * normal_matrix(count, 3, random);
      const Matrix found = updated(truth + error * normal_matrix(count, 3, random), count);
      squares += (product(found, directions) - truth).topRows(count - 1).squaredNorm();
    }
    // The best mean of the two adds their precisions. Not knowing theory's costs 2 / count of the
    // rest (James and Stein), and max() only helps.
    const double best = 1 / (1 / square(theory_error) + 1 / square(error));
    const double expected = best + 2 * (square(error) - best) / count;
    const double values = draws * 3 * (count - 1);
    EXPECT_NEAR(squares / values / expected, 1, 4 * std::sqrt(2 / values)) << theory_error;
    EXPECT_LT(squares / values, 0.9 * square(std::min(theory_error, error)));
  }
}

TEST_F(JacobianUpdate, AScalarIsJudgedByItselfAndVouchesForNoOtherRow) {
  Matrix surprise = 0.8 * error * normal_matrix(count, 3, random);
  surprise.row(count - 1) << 1000 * error, 4 * error, 1.9 * error;
  const Matrix taken = product(updated(theory + surprise, count), directions) - theory;
  EXPECT_LT(taken.topRows(count - 1).norm(), 1e-9);
  EXPECT_NEAR(taken(count - 1, 0), 1000 * error, 0.01 * error);
  EXPECT_NEAR(taken(count - 1, 1), (1 - square(2.0 / 4)) * 4 * error, 1e-9);
  EXPECT_NEAR(taken(count - 1, 2), 0, 1e-9);
}

}  // namespace pairinv
