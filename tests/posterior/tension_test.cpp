#include "posterior/tension.h"

#include "posterior/linear_support.h"

namespace pairinv {

/// Two experiments of 30 rows on four coordinates.
class TwoExperiments : public testing::Test {
 protected:
  static constexpr Index count = 30;
  static constexpr double error = 0.002;

  /// One that asks for this change of the profile.
  Linearisation asking(const Matrix& jacobian, const Vector& change, double noise = error) {
    return with_known_errors(
        rows, jacobian, noise * normal_vector(count, random) - product(jacobian, change), error);
  }

  std::mt19937 random{1};
  Residuals rows = plain_rows(count);
  Matrix first = normal_matrix(count, 4, random);
  Matrix second = 2 * normal_matrix(count, 4, random);
  Vector common = 0.1 * normal_vector(4, random);
};

TEST_F(TwoExperiments, ThatAgreeGiveChiSquaredOfTheDirectionsThatBothSee) {
  constexpr int draws = 400;
  for (const int seen : {4, 2}) {
    second.rightCols(4 - seen).setZero();
    double mean = 0;
    for (int draw = 0; draw < draws; ++draw) {
      std::array both{asking(first, common), asking(second, common)};
      const Tension tension = disagreement(both[0], both[1]).tension;
      ASSERT_NEAR(tension.degrees, seen, 1e-3);
      mean += tension.chi2 / draws;
      EXPECT_FALSE(tension.is_significant());
    }
    EXPECT_NEAR(mean, seen, 4 * std::sqrt(2.0 * seen / draws));
  }
}

TEST_F(TwoExperiments, APlantedDifferenceIsFoundWithItsSignAndSize) {
  const Vector planted = to_vector({0.02, -0.01, 0, 0.005});
  const Disagreement found = disagreement(asking(first, common + planted), asking(second, common));
  EXPECT_TRUE(found.tension.is_significant());
  const Matrix covariance =
      inverse_of(information_of(first, error)) + inverse_of(information_of(second, error));
  for (Index i = 0; i < 4; ++i)
    EXPECT_NEAR(found.difference[i], planted[i], 4 * std::sqrt(covariance(i, i))) << i;
  // A noncentral χ².
  const double signal = planted.dot(Vector(solve_symmetric(covariance, planted)));
  EXPECT_NEAR(found.tension.chi2, signal + 4, 4 * std::sqrt(4 * signal + 8));
}

TEST(Tension, DeviationsAreThoseOfTheTabulatedQuantiles) {
  // The points of χ² with tails of 2.5 % and 0.1 %. The cube root errs by about 1 %.
  EXPECT_NEAR((Tension{11.143, 4}).deviations(), 1.960, 0.02);
  EXPECT_NEAR((Tension{59.703, 30}).deviations(), 3.090, 0.03);
  EXPECT_EQ((Tension{1, 4}).deviations(), 0);
}

}  // namespace pairinv
