#include "inversion/runs/health.h"

#include "inversion/dilute_gas.h"

namespace pairinv {

TEST(Health, TellsABubbleFromAFluidThatIsMoreCompressible) {
  const Study study(gas_settings());
  Comparison comparison = Box(study, study.experiments[0], 500, false).comparison;
  const int first = comparison.plan.shell_row(0, 0);
  const int shells = comparison.plan.shells.size();
  comparison.target = comparison.target.array().isNaN().select(1, comparison.target);
  comparison.target.segment(first, shells).setConstant(0.05);
  EXPECT_EQ(diagnose(comparison, comparison.target, {}), "");

  Vector mean = comparison.target;
  mean[first] = 0.6;
  EXPECT_EQ(diagnose(comparison, mean, {}), "cavitated");
  mean.segment(first, shells).setConstant(0.6);
  EXPECT_EQ(diagnose(comparison, mean, {}), "");

  Diagnostics bragg;
  bragg.largest_mode = 300;
  EXPECT_EQ(diagnose(comparison, comparison.target, bragg), "froze");
}

}  // namespace pairinv
