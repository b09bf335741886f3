#include "posterior/posterior.h"

#include "posterior/observing.h"

namespace pairinv {

TEST(Evidence, IsTheRatioOfTwoNormalDensities) {
  // One unknown of unit prior, measured as 1.5 ± 0.5.
  const Evidence evidence(Matrix::Constant(1, 1, 4), Vector::Constant(1, 6));
  const auto log_density = [](double variance) {
    return -square(1.5) / variance / 2 - std::log(variance) / 2;
  };
  EXPECT_NEAR(evidence.log, log_density(1.25) - log_density(0.25), 1e-12);
  EXPECT_NEAR(evidence.whiten(Vector::Ones(1)).col(0).dot(evidence.whitened_score), 1.5 / 1.25,
              1e-12);
}

TEST(Posterior, ACavityHoldsTheOtherBlocksAsNoise) {
  const Block unit = ladder_block(Matrix::Identity(1, 1), 2, 2, 1);
  const Posterior posterior(observing(Vector::Constant(1, 3), 1), {unit, unit});
  EXPECT_NEAR(posterior.cavity(0).curvature(0, 0), 1.0 / 5, 1e-12);
  EXPECT_NEAR(posterior.cavity(0).slope[0], -3.0 / 5, 1e-12);
  EXPECT_NEAR(posterior.cavity(0, 1).curvature(0, 0), 1, 1e-12);
}

TEST(Posterior, ClimbsToTheHeightOfTheData) {
  std::mt19937 random(3);
  Posterior posterior(observing(0.1 * normal_vector(200, random), 0.01),
                      {ladder_block(Matrix::Identity(200, 200), 1e-3, 10, 5)});
  posterior.climb();
  EXPECT_NEAR(posterior.block(0).height(), 0.1, 1e-12);
}

}  // namespace pairinv
