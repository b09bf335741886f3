#include "liquid/short_distance.h"

#include "support.h"

namespace pairinv {
namespace {

constexpr double contact_bin = 0.02;
constexpr StatePoint dilute_gas{3, 0.01, 1, 0};

/// Bin means, by a plain sum, of a g₂ that jumps to 2 at `diameter`.
RadialTable binned_hard_spheres(double diameter) {
  const auto mean = [&](double centre) {
    constexpr int points = 1000;
    double sum = 0;
    for (int i = 0; i < points; ++i) {
      const double r = centre + contact_bin * ((i + 0.5) / points - 0.5);
      if (r > diameter) sum += 1 + std::exp(3 * (diameter - r));
    }
    return sum / points;
  };
  return tabulate(mean, contact_bin, 200, true);
}

}  // namespace

TEST(ShortDistance, FindsAHardCoreOnABinEdge) {
  const ShortDistance found = inspect_short_distance(binned_hard_spheres(1), dilute_gas);
  EXPECT_NEAR(found.hard_core, 1, 1e-12);
  EXPECT_TRUE(found.core_is_exact);
  EXPECT_EQ(found.wall, 0);
}

TEST(ShortDistance, PlacesAHardCoreWithinItsBin) {
  for (const double diameter : {1.004, 1.01, 1.017}) {
    const ShortDistance found = inspect_short_distance(binned_hard_spheres(diameter), dilute_gas);
    // g₂ changes by 3 % across a bin, which bounds the error of the filled share.
    EXPECT_NEAR(found.hard_core, diameter, 0.03 * contact_bin);
    EXPECT_FALSE(found.core_is_exact);
  }
}

TEST(ShortDistance, ALiquidsWallOnCoarseRowsIsNoHardCore) {
  const RadialTable g2{
      {0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4}, {0, 5e-6, 0.2, 1.9, 2.3, 1.7, 1.2, 0.9}, {}};
  EXPECT_EQ(inspect_short_distance(g2, dilute_gas).hard_core, 0);
  const RadialTable points{{0.76, 0.84, 0.92, 1.0, 1.08, 1.16}, {0, 0, 0.19, 1.92, 2.31, 1.73}, {}};
  EXPECT_EQ(inspect_short_distance(points, dilute_gas).hard_core, 0);
}

TEST(ShortDistance, PassesOverStrayCountsInTheCore) {
  RadialTable g2 = binned_hard_spheres(1);
  g2.y[20] = 0.2;
  EXPECT_NEAR(inspect_short_distance(g2, dilute_gas).hard_core, 1, 1e-12);
}

TEST(ShortDistance, ASteepRepulsionIsAWallWhereFewPairsAreLeft) {
  const RadialTable g2 =
      tabulate([](double r) { return std::exp(-std::pow(r, -12)); }, contact_bin, 200, true);
  const ShortDistance found = inspect_short_distance(g2, dilute_gas);
  EXPECT_EQ(found.hard_core, 0);
  EXPECT_NEAR(found.wall, std::pow(std::log(1e3), -1.0 / 12), contact_bin / 2);
  // The size of a particle in a gas, and the mean spacing in a dense fluid.
  EXPECT_NEAR(found.structure_length, 1.25 * std::pow(std::log(2.0), -1.0 / 12),
              1.25 * contact_bin);
  EXPECT_DOUBLE_EQ(inspect_short_distance(g2, {3, 1, 1, 0}).structure_length, 1);
}

TEST(ShortDistance, ASoftCoreHasNeither) {
  const RadialTable g2 =
      tabulate([](double r) { return 1 - 0.7 * std::exp(-r * r); }, contact_bin, 200, true);
  const ShortDistance found = inspect_short_distance(g2, dilute_gas);
  EXPECT_EQ(found.hard_core, 0);
  EXPECT_EQ(found.wall, 0);
  EXPECT_EQ(found.structure_length, dilute_gas.spacing());
}

}  // namespace pairinv
