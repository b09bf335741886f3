#include "runs/health.h"

#include "inversion/dilute_gas.h"

namespace pairinv {

TEST(Health, TellsABubbleFromAFluidThatIsMoreCompressible) {
  const Study study(gas_settings());
  Comparison comparison = Box(study, study.experiments[0], 500).comparison;
  const int first = comparison.plan.shell_row(0, 0);
  const int shells = comparison.plan.shells.size();
  comparison.target = comparison.target.array().isNaN().select(1, comparison.target);
  comparison.target.segment(first, shells).setConstant(0.05);
  EXPECT_EQ(fate_of(comparison, comparison.target, {}), Fate::fluid);

  Vector mean = comparison.target;
  mean[first] = 0.6;
  EXPECT_EQ(fate_of(comparison, mean, {}), Fate::cavitated);
  Comparison late = comparison;
  late.target.segment(first, 5).setConstant(unset);
  EXPECT_EQ(fate_of(late, mean, {}), Fate::cavitated);
  mean.segment(first, shells).setConstant(0.6);
  EXPECT_EQ(fate_of(comparison, mean, {}), Fate::fluid);

  Diagnostics bragg;
  bragg.largest_mode = 300;
  EXPECT_EQ(fate_of(comparison, comparison.target, bragg), Fate::froze);
}

TEST(Health, TheBraggPeaksAreMeasuredWhereverTheTableOfSEnds) {
  const StatePoint state{2, 1, 1, 400};
  const auto one = [](double) { return 1.0; };
  const Comparison comparison =
      make_comparison({{tabulate(one, 0.05, 100), tabulate(one, 0.1, 30)}}, state, {});
  const MeasurementPlan& plan = comparison.plan;
  const double triangular = 4 * pi / std::sqrt(3) / close_packed_spacing(2, 1);
  EXPECT_GT(plan.shells.wavenumbers.back(), triangular);
  EXPECT_TRUE(std::isnan(comparison.target[plan.shell_row(plan.shells.size() - 1)]));
}

}  // namespace pairinv
