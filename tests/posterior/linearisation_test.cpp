#include "posterior/linearisation.h"

#include "posterior/linear_support.h"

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

// A wave that looks just like a change of v limits it, however many rows there are.
TEST(Linearisation, ASharedWaveIsNotToldFromTheChangeThatItMimics) {
  constexpr Index blocks = 128;
  std::mt19937 random(2);
  for (const Index count : {60, 600}) {
    const Matrix jacobian = normal_matrix(count, 4, random);
    const Matrix sizes = 0.05 * normal_matrix(1, blocks, random);
    const Matrix scatter = 0.1 * normal_matrix(count, blocks, random) + jacobian.col(0) * sizes;
    const Residuals rows = plain_rows(count);
    const Matrix information =
        Linearisation(rows, {}, {scatter}, jacobian, Matrix::Identity(4, 4)).weights.gram(jacobian);
    // Weights from so few blocks are not the best ones, which adds up to a quarter.
    EXPECT_THAT(inverse_of(information)(0, 0) / BlockSeries{sizes}.variance_of_mean()[0],
                testing::AllOf(testing::Gt(0.9), testing::Lt(1.5)))
        << count;
  }
}

}  // namespace pairinv
