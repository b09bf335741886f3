#include "data/flaws/level.h"

#include "liquid/hard_rods.h"
#include "support.h"

namespace pairinv {

TEST(Level, OfPercusRodsIsFoundWithinItsErrorFromAnyRange) {
  std::mt19937 random(3);
  std::normal_distribution<double> noise(0, 0.003);
  double before = infinity;
  for (const int rows : {150, 200, 300}) {
    const RadialTable g2 = tabulate(
        [&](double r) { return 0.97 * rods_g2(r) * (1 + noise(random)); }, 0.02, rows, true);
    const auto [level, s_at_zero] = level_by_short_range(g2, rods_state, 1.25);
    EXPECT_NEAR(level.value, 0.97, level.error) << rows;
    EXPECT_NEAR(s_at_zero, rods_structure(1e-3), 0.02) << rows;
    EXPECT_LT(level.error, before);
    before = level.error;
  }
  EXPECT_LT(before, 0.002);
}

TEST(Level, IsNotGuessedWithoutTheCore) {
  RadialTable g2 = tabulate(rods_g2, 0.02, 300, true);
  keep_rows(g2, 80, 300);
  EXPECT_TRUE(std::isnan(level_by_short_range(g2, rods_state, 1.25).level.error));
}

}  // namespace pairinv
