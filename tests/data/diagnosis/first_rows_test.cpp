#include "data/diagnosis/first_rows.h"

#include "support.h"

namespace pairinv {

TEST(FirstRows, OneNeighbourInTheFirstBinIsASelfPairAndAClusterIsNot) {
  for (int dimension = 1; dimension <= 3; ++dimension) {
    const StatePoint state{dimension, 0.5, 1, 0};
    RadialTable cluster =
        tabulate([](double r) { return 1 + 30 * std::exp(-square(r / 0.2)); }, 0.004, 900);
    EXPECT_FALSE(clear_self_pairs(cluster, state));
    cluster.y[0] += 1 / (state.density * ball_volume(dimension, 0.004));
    EXPECT_TRUE(clear_self_pairs(cluster, state));
    EXPECT_NEAR(cluster.y[0], 31, 0.1);
  }
}

TEST(FirstRows, TheTermAtZeroIsDroppedAndALimitIsKept) {
  for (const RadialFunction& limit : std::vector<RadialFunction>{
           [](double k) { return std::sqrt(k); }, [](double k) { return 50 / (1 + 30 * k * k); },
           [](double k) { return 0.1 + 0.01 * k * k; }}) {
    RadialTable table = tabulate([&](double k) { return limit(k - 0.05); }, 0.1, 40);
    for (double& k : table.x) k -= 0.05;
    EXPECT_FALSE(drop_forward_scattering(table));
    table.y[0] = 500;
    EXPECT_TRUE(drop_forward_scattering(table));
    EXPECT_NEAR(table.x[0], 0.1, 1e-12);
  }
}

TEST(FirstRows, AnEmptyCoreGivesTheScaleThroughRipplesAndASoftOneDoesNot) {
  const StatePoint state{3, 0.8, 1, 0};
  for (const double scale : {0.2, 0.7, 1.0, 2.5}) {
    const RadialTable g2 = tabulate(
        [&](double r) {
          const double liquid = std::exp(-4 * (std::pow(r, -12) - std::pow(r, -6)));
          return 1 + scale * (liquid - 1 + 0.03 * std::sin(60 * r) / r);
        },
        0.01, 400);
    // The ripples leave their height over the number of their periods in the core.
    EXPECT_NEAR(scale_from_core(g2, state).value_or(0) / scale, 1, 0.005);
  }
  EXPECT_FALSE(scale_from_core(
      tabulate([](double r) { return 1 - std::exp(-r * r) * std::cos(2 * r); }, 0.01, 400), state));
}

}  // namespace pairinv
