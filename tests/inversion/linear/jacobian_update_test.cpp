#include "inversion/linear/jacobian_update.h"

#include "posterior/linear_support.h"

namespace pairinv {

/// Theory's Jacobian of 200 rows and a scalar, which is measured along three of eight directions.
class JacobianUpdate : public testing::Test {
 protected:
  static constexpr Index count = 201;
  static constexpr double error = 0.1;

  JacobianUpdate() { std::swap(old.noise.simulation.own, old.noise.systematic); }

  Matrix updated(const Matrix& changes, double noise) const {
    return updated_jacobian(old, {directions, changes, Vector::Constant(3, noise)},
                            Matrix::Identity(8, 8), plain);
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
  const Matrix measured = theory + product(old.jacobian, normal_matrix(8, 3, random));
  const Matrix jacobian = updated(measured, 1e-3);
  EXPECT_TRUE(product(jacobian, directions).isApprox(measured, 1e-6));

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
  // Only its part within the range of J could be taken, which is 8 of 200 dimensions.
  const Matrix taken = product(updated(theory + noise, count), directions) - theory;
  EXPECT_LT(taken.topRows(count - 1).norm(), std::sqrt(8.0 / count) * noise.norm());
}

TEST_F(JacobianUpdate, IsNearerToTheTruthThanTheoryOrMeasurement) {
  constexpr int draws = 30;
  for (const double bridge : {0.005, 0.02, 0.1}) {
    double left = 0;
    double of_theory = 0;
    for (int draw = 0; draw < draws; ++draw) {
      const Matrix truth = theory + bridge * product(old.jacobian, normal_matrix(8, 3, random));
      const Matrix found = updated(truth + error * normal_matrix(count, 3, random), count);
      left += (product(found, directions) - truth).topRows(count - 1).squaredNorm() / draws;
      of_theory += (theory - truth).topRows(count - 1).squaredNorm() / draws;
    }
    EXPECT_LT(left, of_theory) << bridge;
    // The noise of 8 dimensions in each column, and four standard errors of that.
    EXPECT_LT(left, 3 * 8 * square(error) * (1 + 4 * std::sqrt(2.0 / (24 * draws)))) << bridge;
  }
}

TEST_F(JacobianUpdate, AScalarIsJudgedByItselfAndVouchesForNoOtherRow) {
  Matrix surprise = Matrix::Zero(count, 3);
  surprise.row(count - 1) << 1000 * error, 4 * error, 1.9 * error;
  const Matrix taken = product(updated(theory + surprise, count), directions) - theory;
  EXPECT_LT(taken.topRows(count - 1).norm(), 1e-9);
  EXPECT_NEAR(taken(count - 1, 0), 1000 * error, 0.01 * error);
  EXPECT_NEAR(taken(count - 1, 1), (1 - square(2.0 / 4)) * 4 * error, 1e-9);
  EXPECT_NEAR(taken(count - 1, 2), 0, 1e-9);
}

}  // namespace pairinv
