#include "data/flaws/band_limit.h"

#include "liquid/hard_rods.h"
#include "support.h"

namespace pairinv {
namespace {

TEST(BandLimit, IsFoundInATransformWithOrWithoutItsCore) {
  for (const double k_max : {18.0, 25.0, 33.0}) {
    for (const double cleared : {0.0, 0.95}) {
      const RadialTable g2 =
          tabulate([&](double r) { return r < cleared ? 0 : rods_transform(r, k_max); }, 0.03, 700);
      const Stated found = find_band_limit(g2, rods_state).value_or(Stated{});
      EXPECT_NEAR(found.value, k_max, 2 * found.error);
      EXPECT_LT(found.error, 0.5);
    }
  }
}

TEST(BandLimit, IsNotFoundInATableWithAJump) {
  const auto with_jump = [](double r) {
    return rods_transform(r, 10) + (r > 1 && r < 1.2 ? 2 : 0);
  };
  EXPECT_FALSE(find_band_limit(tabulate(with_jump, 0.03, 700), rods_state));
}

TEST(BandLimit, IsNotFoundInAnExactOrANoisyTable) {
  const auto liquid = [](double r) {
    return r < 1 ? 0 : 1 + 2 * std::exp(-0.2 * r) * std::cos(pi * r);
  };
  std::mt19937 random(1);
  for (const RadialFunction& g2 : {RadialFunction(rods_g2), RadialFunction(liquid)}) {
    for (const double noise : {0.0, 1e-6, 1e-4, 1e-2}) {
      RadialTable table = tabulate(g2, 0.03, 700);
      table.y =
          to_std(to_vector(table.y).array() * (1 + noise * normal_vector(700, random).array()));
      EXPECT_FALSE(find_band_limit(table, rods_state)) << noise;
    }
  }
}

}  // namespace
}  // namespace pairinv
