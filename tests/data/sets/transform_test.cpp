#include "data/sets/transform.h"

#include "data/sets/data_sets.h"
#include "liquid/hard_rods.h"
#include "support.h"

namespace pairinv {
namespace {

constexpr double last_wave = 20;

struct RodsTransform : ::testing::Test {
  RodsTransform() {
    const auto exact = [](double r) { return shell_average(rods_g2, 1, r - 0.01, r + 0.01); };
    targets[0].g2 = tabulate(exact, 0.02, 1500, true);
    targets[0].structure_factor = tabulate(rods_structure, 0.05, 400);
    targets[0].structure_factor.derived = true;
    targets[0].g2_calibration.is_estimated = true;
    StatePoint state = rods_state;
    state.particles = 20;
    comparison.emplace(make_comparison(targets, state, {}));
  }

  /// The rows for a transform that is scaled, and their residuals for a perfect simulation.
  std::pair<Residuals, Vector> compared(double scale) {
    const auto given = [&](double r) { return 1 + scale * (rods_transform(r, last_wave) - 1); };
    targets[0].transform = {tabulate(given, 0.02, 1500), {last_wave}};
    const Comparison& box = comparison.value();
    const Residuals rows = gather_data_sets(box, targets, {});
    return {rows, rows.residual(box.target.array().isNaN().select(0, box.target))};
  }

  Targets targets = Targets(1);
  std::optional<Comparison> comparison;
};

TEST_F(RodsTransform, IsMetByTheTrueG2DespiteItsRipples) {
  const auto [rows, residual] = compared(1);
  ASSERT_GT(rows.size(), 50);
  EXPECT_GT(rows.target.cwiseAbs().maxCoeff(), 0.5);
  // The noise of a good measurement; bins cannot hold the jump at contact exactly.
  EXPECT_LT(residual.cwiseAbs().maxCoeff(), 2e-3);
}

TEST_F(RodsTransform, ShowsAScaleAsThatFlaw) {
  const auto [rows, residual] = compared(0.9);
  ASSERT_EQ(rows.flaws[0].kind, FlawKind::scale);
  EXPECT_LT((residual - 0.1 * rows.flaws[0].shapes).norm(), 0.03 * residual.norm());
}

TEST_F(RodsTransform, IsLeftOutBesideS) {
  targets[0].structure_factor.derived = false;
  const Residuals rows = compared(1).first;
  ASSERT_EQ(rows.groups.size(), 1);
  EXPECT_EQ(rows.groups[0].kind, DataKind::structure_factor);
  EXPECT_GT(rows.groups[0].transformed, 0);
}

}  // namespace
}  // namespace pairinv
