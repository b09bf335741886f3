#include "data/table_noise.h"

#include "support.h"

namespace pairinv {

TEST(TableNoise, ThreeSignificantDigitsAreTenTimesCoarserAboveOne) {
  const std::vector<double> errors =
      rounding_errors({0.0521, 0.734, 0.5, 2.41, 1.01, 1.01, 1.01, 1.01});
  EXPECT_THAT(to_std(to_vector(errors) * std::sqrt(12.0)),
              testing::Pointwise(testing::DoubleNear(1e-12),
                                 {1e-4, 1e-3, 1e-3, 0.01, 0.02, 0.02, 0.02, 0.02}));
}

TEST(TableNoise, FollowsANoiseThatGrowsWithK) {
  std::mt19937 random(1);
  const auto noise = [](double k) { return 0.001 * std::exp(k / 10); };
  const RadialTable table = tabulate(
      [&](double k) { return 1 + std::sin(k) / (1 + k) + noise(k) * normal_vector(1, random)[0]; },
      0.03, 1000);
  const Vector ratios = to_vector(pattern_errors(table, std::vector<double>(1000)))
                            .cwiseQuotient(to_vector(table.x).unaryExpr(noise));
  EXPECT_NEAR(ratios.head(500).mean(), 1, 0.2);
  EXPECT_NEAR(ratios.tail(500).mean(), 1, 0.2);
}

TEST(TableNoise, StatedErrorsOnlyGetTheirRounding) {
  EXPECT_THAT(pattern_errors({{1, 2}, {1, 1}, {3, 0}}, {4, 1}), testing::ElementsAre(5, 1));
}

}  // namespace pairinv
