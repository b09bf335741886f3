#include "fit/linearisation.h"

#include "fit/linear_support.h"

namespace pairinv {

// Rows that repeat each other's noise tell no more than one of them does.
TEST(Linearisation, DataThatAreGivenTwiceCountOnce) {
  constexpr Index count = 150;
  constexpr Index blocks = 128;
  std::mt19937 random(1);
  const Matrix jacobian = normal_matrix(count, 12, random);
  const Matrix noise = 0.1 * normal_matrix(count, blocks, random);
  const auto information = [](const Matrix& slopes, const Matrix& scatter) {
    const Residuals rows = plain_rows(slopes.rows());
    return Linearisation(rows, {}, {scatter}, slopes, Matrix::Identity(12, 12))
        .weights.gram(slopes)
        .trace();
  };
  const double exact = information_of(jacobian, 0.1 / std::sqrt(blocks)).trace();
  // An estimate from so many blocks may only err on the safe side.
  for (const double found :
       {information(jacobian, noise), information(stack(jacobian, jacobian), stack(noise, noise))})
    EXPECT_THAT(found / exact, testing::AllOf(testing::Gt(0.65), testing::Lt(1.1)));
}

// The target is as precise as the simulation, whose blocks share a wave along the first change.
TEST(Linearisation, TheSlowNoiseOfATargetIsWhatItsRowsShare) {
  constexpr Index count = 150;
  constexpr Index blocks = 128;
  std::mt19937 random(2);
  const Matrix jacobian = normal_matrix(count, 4, random);
  const Matrix white = 0.1 * normal_matrix(count, blocks, random);
  const Matrix slow = 0.05 * jacobian.col(0) * normal_vector(blocks, random).transpose();
  const auto shared_variance = [&](const Matrix& scatter) {
    Residuals rows = plain_rows(count);
    rows.target_variance = scatter.rowwise().squaredNorm() / square(blocks);
    return Linearisation(rows, {}, {scatter}, jacobian, Matrix::Identity(4, 4))
        .slow_noise.squaredNorm();
  };
  const double exact = slow.squaredNorm() / square(blocks);
  EXPECT_NEAR(shared_variance(white + slow) / exact, 1, 0.4);
  EXPECT_LT(shared_variance(white) / exact, 0.05);
}

}  // namespace pairinv
