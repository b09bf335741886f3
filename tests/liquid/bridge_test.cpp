#include "liquid/bridge.h"

#include "support.h"

namespace pairinv {

TEST(Bridge, HardSpheresHaveTheirPublishedValues) {
  EXPECT_NEAR(hard_sphere_bridge(1, 0.4), -0.81910, 1e-5);
  EXPECT_NEAR(hard_sphere_bridge(1.6, 0.4), -0.05324, 1e-5);
  // Carnahan and Starling's contact value.
  for (const double packing : {0.2, 0.35, 0.48}) {
    EXPECT_NEAR(
        hard_sphere_g2(Vector::Ones(1), packing)[0] * std::pow(1 - packing, 3) / (1 - packing / 2),
        1, 0.01);
  }
}

TEST(Bridge, LadosCriterionFindsTheSpheresOfTheirOwnStructure) {
  const Vector x = Vector::LinSpaced(400, 1, 3);
  for (const double packing : {0.25, 0.45}) {
    const RadialFunction outer = smooth_interpolant(to_std(x), to_std(hard_sphere_g2(x, packing)));
    const auto g2 = [&](double r) { return r < 2 ? 0 : outer(r / 2); };
    EXPECT_NEAR(lado_packing(g2, 6 * packing / pi / 8), packing, 0.005);
  }
  EXPECT_EQ(lado_packing([](double) { return 1.0; }, 1), 0);
}

}  // namespace pairinv
