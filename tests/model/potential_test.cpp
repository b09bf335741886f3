#include "model/potential.h"

#include "support.h"

namespace pairinv {

TEST(Forms, MatchTheirFormulas) {
  constexpr double r = 1.3;
  const double wave = std::cos(r / 0.4 + 0.7);
  const std::vector<std::pair<std::string, double>> cases{
      {"form: gamma, epsilon: 2, sigma: 0.3", 2 / std::tgamma(r / 0.3)},
      {"form: exponential, epsilon: 2, sigma: 0.5, center: 1, order: 2", 2 * std::exp(-0.36)},
      {"form: yukawa, epsilon: 2, sigma: 0.5, exponent: 1.5",
       2 * std::exp(-2.6) / std::pow(r, 1.5)},
      {"form: power_law, epsilon: 2, exponent: 7", 2 / std::pow(r, 7)}};
  const auto value = [&](const std::string& term) {
    return potential_function(potential_from("{cutoff: 3, shift: false, terms: [{" + term + "}]}"))(
        r);
  };
  for (const auto& [term, expected] : cases) {
    EXPECT_NEAR(value(term), expected, 1e-12) << term;
    EXPECT_NEAR(value(term + ", cos_length: 0.4, phase: 0.7"), expected * wave, 1e-12) << term;
  }
  EXPECT_NEAR(value("form: lennard_jones, epsilon: 1, sigma: 1"), lennard_jones(r), 1e-12);
  EXPECT_NEAR(value("form: table, r: [1, 1.2, 1.4, 1.6], v: [4, 3, 2, 1]"), 2.5, 1e-12);
  EXPECT_NEAR(value("form: spline, knots: [1, 1.2, 1.5, 2, 3], coefficients: [5, 5, 5, 5, 5, 5]"),
              5, 1e-12);
}

TEST(Forms, DzugutovHasItsPublishedWellAndBarrier) {
  const RadialFunction v = potential_function(potential_from("{terms: [{form: dzugutov}]}"));
  EXPECT_NEAR(v(1.13), -0.581, 1e-3);
  EXPECT_NEAR(v(1.628), 0.460, 1e-3);
  EXPECT_EQ(v(1.95), 0);
}

TEST(Potential, IsShiftedCutAndInfiniteInItsCore) {
  const RadialFunction v =
      potential_function(potential_from("{cutoff: 2.5, terms: [{form: hard_core, sigma: 0.9}, "
                                        "{form: lennard_jones, epsilon: 1, sigma: 1}]}"));
  EXPECT_NEAR(v(1.5), lennard_jones(1.5) - lennard_jones(2.5), 1e-12);
  EXPECT_EQ(v(2.6), 0);
  EXPECT_EQ(v(0.89), infinity);
}

TEST(Potential, WallRisesWhereTheTermsDive) {
  const Potential diving = potential_from(
      "{cutoff: 3, wall: 0.85, terms: [{form: exponential, epsilon: 2.0e6, sigma: 0.08}, "
      "{form: power_law, epsilon: -1, exponent: 6}]}");
  ASSERT_LT(bare_function(diving)(0.05), -1e6);
  const RadialFunction v = potential_function(without_needless_wall(diving, 1));
  for (int i = 1; i < 85; ++i) EXPECT_GT(v(0.01 * i), v(0.01 * (i + 1)));
  EXPECT_NEAR(v(0.85 - 1e-9), v(0.85 + 1e-9), 1e-5);
}

}  // namespace pairinv
