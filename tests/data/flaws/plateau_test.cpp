#include "data/flaws/plateau.h"

#include "liquid/hard_rods.h"
#include "support.h"

namespace pairinv {
namespace {

double plateau_found(const RadialFunction& g2, double plateau, int particles = 0) {
  Targets targets{
      {tabulate([&](double r) { return plateau * g2(r); }, 0.02, 700, true), {}, particles}};
  targets[0].g2_calibration.is_estimated = true;
  calibrate_plateaus({}, targets, rods_state);
  const double found = targets[0].g2_calibration.removed_scale;
  EXPECT_NEAR(targets[0].g2.y.back() * found, plateau * g2(targets[0].g2.x.back()), 1e-12);
  return found;
}

TEST(Plateau, IsTakenOutOfADenseLiquidUnlessItsBoxIsKnown) {
  EXPECT_NEAR(plateau_found(rods_g2, 1.015), 1.015, 1e-3);
  EXPECT_EQ(plateau_found(rods_g2, 1), 1);
  EXPECT_EQ(plateau_found(rods_g2, 1.015, 50), 1);
}

TEST(Plateau, TheTailOfANearCriticalFluidStays) {
  EXPECT_EQ(plateau_found([](double r) { return r < 1 ? 0 : 1 + 0.5 * std::exp(-r / 6); }, 1), 1);
}

}  // namespace
}  // namespace pairinv
