#include "data/flaws/empty_core.h"

#include "liquid/hard_rods.h"
#include "support.h"

namespace pairinv {
namespace {

RadialTable rods_pattern(double scale, double background) {
  RadialTable table = tabulate(
      [&](double k) { return 1 + scale * (rods_structure(k) - 1) + background * std::exp(-k / 6); },
      0.05, 800);
  table.error.assign(table.x.size(), 0.001);
  return table;
}

TEST(EmptyCore, ShowsAScaleAndABackground) {
  RadialTable table = rods_pattern(0.96, 0.02);
  Calibration calibration{.is_estimated = true};
  calibrate_by_core(table, calibration, rods_state);
  EXPECT_NEAR(calibration.removed_scale, 0.96, 0.01);
  // The flaws had moved S by 0.05 at small k.
  EXPECT_LT((to_vector(table.y) - to_vector(rods_pattern(1, 0).y)).cwiseAbs().maxCoeff(), 0.01);
}

TEST(EmptyCore, LeavesCleanDataAndSoftCoresAlone) {
  // h = -exp(-r^n) for a core that is soft, but deep.
  const auto soft = [](double n) {
    return tabulate(
        [n](double k) {
          double sum = 0;
          for (int i = 0; i < 1000; ++i)
            sum -=
                0.01 * std::exp(-std::pow(0.005 * (i + 0.5), n)) * std::cos(k * 0.005 * (i + 0.5));
          return 1 + rods_state.density * sum;
        },
        0.1, 400);
  };
  for (const RadialTable& given : {rods_pattern(1, 0), soft(2), soft(4), soft(8)}) {
    RadialTable table = given;
    Calibration calibration{.is_estimated = true};
    calibrate_by_core(table, calibration, rods_state);
    EXPECT_EQ(table.y, given.y);
  }
}

TEST(EmptyCore, RemovesOnlyWhatIsStatedIfNothingIsEstimated) {
  RadialTable table = rods_pattern(0.9, 0);
  Calibration calibration{.scale = Stated{0.95}};
  calibrate_by_core(table, calibration, rods_state);
  EXPECT_TRUE(to_vector(table.y).isApprox(to_vector(rods_pattern(0.9 / 0.95, 0).y), 1e-12));
  EXPECT_DOUBLE_EQ(table.error[0], 0.001 / 0.95);
}

}  // namespace
}  // namespace pairinv
