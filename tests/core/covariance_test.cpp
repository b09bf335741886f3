#include "core/covariance.h"

#include "support.h"

namespace pairinv {
namespace {

Covariance random_covariance(Index factors, std::mt19937& random) {
  return {normal_vector(12, random).array().exp(), 3 * normal_matrix(12, factors, random)};
}

Matrix dense(const Covariance& covariance) {
  return Matrix(covariance.own.asDiagonal()) +
         product(covariance.shared, covariance.shared.transpose());
}

}  // namespace

TEST(Weights, AreTheInverseOfTheDenseCovariance) {
  std::mt19937 random(1);
  for (const Index factors : {0, 3, 20}) {
    const Covariance covariance = random_covariance(factors, random);
    Weights weights(covariance);
    EXPECT_TRUE(weights(dense(covariance)).isIdentity(1e-9)) << factors;
    weights.divide(4);
    const Vector x = normal_vector(12, random);
    EXPECT_NEAR(weights.chi2(x), x.dot(Vector(solve_symmetric(dense(covariance), x))) / 4, 1e-9);
  }
}

TEST(Weights, ExpectedChiSquaredIsTheTraceWithTheNoise) {
  std::mt19937 random(2);
  const Covariance assumed = random_covariance(3, random);
  const Covariance actual = random_covariance(2, random);
  EXPECT_NEAR(Weights(assumed).expected_chi2(assumed), 12, 1e-9);
  EXPECT_NEAR(Weights(assumed).expected_chi2(actual),
              solve_symmetric(dense(assumed), dense(actual)).trace(), 1e-9);
}

TEST(Weights, IgnoreARowOfInfiniteVariance) {
  std::mt19937 random(3);
  Covariance covariance = random_covariance(3, random);
  const Matrix rest = dense(covariance).topLeftCorner(11, 11);
  covariance.own[11] = infinity;
  const Vector x = normal_vector(12, random);
  EXPECT_NEAR(Weights(covariance).chi2(x),
              x.head(11).dot(Vector(solve_symmetric(rest, x.head(11)))), 1e-9);
}

}  // namespace pairinv
