#include "data/flaws/plateau.h"

#include "data/table_checks.h"
#include "io/tables/target_table.h"
#include "liquid/hard_rods.h"
#include "support.h"

namespace pairinv {
namespace {

Target with_level_undone(RadialTable g2, const StatePoint& state, int particles = 0) {
  Targets targets{{std::move(g2), {}, particles}};
  targets[0].g2_calibration.is_estimated = true;
  std::vector<std::string> notes;
  calibrate_plateaus({}, targets, state, notes);
  return targets[0];
}

double plateau_found(const RadialFunction& g2, double plateau, int particles = 0) {
  const Target target = with_level_undone(
      tabulate([&](double r) { return plateau * g2(r); }, 0.02, 700, true), rods_state, particles);
  const double found = target.g2_calibration.removed_scale;
  EXPECT_NEAR(target.g2.y.back() * found, plateau * g2(target.g2.x.back()), 1e-12);
  return found;
}

TEST(Plateau, IsTakenOutAtAnySizeWithOrWithoutTheBox) {
  constexpr int particles = 400;
  const double of_the_box = 1 - rods_structure(1e-3) / particles;
  for (const double plateau : {0.92, 0.98, 0.995, 1.001, 1.015, 1.07}) {
    EXPECT_NEAR(plateau_found(rods_g2, plateau), plateau, 3e-4);
    if (plateau == 1.001) continue;  // a box leaves nothing between N² and N(N - 1)
    EXPECT_NEAR(plateau_found(rods_g2, plateau * of_the_box, particles), plateau, 3e-4);
  }
}

TEST(Plateau, OfASoundTableStaysToTheLastBit) {
  EXPECT_EQ(plateau_found(rods_g2, 1), 1);
  EXPECT_EQ(plateau_found(rods_g2, 1 - rods_structure(1e-3) / 50, 50), 1);
}

TEST(Plateau, TheTailsOfNearCriticalAndHyperuniformFluidsStay) {
  EXPECT_NEAR(plateau_found([](double r) { return r < 1 ? 0 : 1 + 0.5 * std::exp(-r / 6); }, 1), 1,
              1e-3);
  const auto dyson = [](double r) { return 1 - square(std::sin(pi * r / 2) / (pi * r / 2)); };
  const auto ginibre = [](double r) { return -std::expm1(-pi * r * r); };
  for (const int rows : {130, 150, 200, 260, 700}) {
    const auto level = [&](const RadialFunction& g2, double step, const StatePoint& state) {
      return with_level_undone(tabulate(g2, step, rows, true), state).g2_calibration.removed_scale;
    };
    EXPECT_NEAR(level(dyson, 0.04, rods_state), 1, 1e-3) << rows;
    EXPECT_NEAR(level(ginibre, 0.02, {2, 1}), 1, 1e-4) << rows;
  }
}

TEST(Plateau, ThePairCountIsFoundOrLeftOpenWhereverTheTableEnds) {
  constexpr int particles = 500;
  constexpr double distinct = particles / (particles - 1.0);
  const StatePoint state{3, 0.75, 1.5, 0};
  std::vector<std::string> notes;
  const RadialTable whole =
      read_target_table(read_numeric_table(PAIRINV_SOURCE "/tests/cases/n-n1-plain-table/g.dat"),
                        {}, state, {}, notes);
  for (std::size_t rows = 40; rows <= whole.x.size(); rows += 3) {
    for (const double truth : {distinct, 1.0}) {
      RadialTable g2 = whole;
      keep_rows(g2, 0, rows);
      for (double& value : g2.y) value *= truth / distinct;
      const Calibration found = with_level_undone(g2, state, particles).g2_calibration;
      EXPECT_NEAR(found.removed_scale, truth, 2.5 * found.plateau_error + 1e-12) << rows;
      EXPECT_TRUE(rows < whole.x.size() || found.plateau_error == 0);
    }
  }
}

TEST(Plateau, EachPairOfAMixtureHasItsOwn) {
  const Channels channels{{"A", "B"}, {0.7, 0.3}};
  const std::array plateaus{0.97, 1.02, 1.0};
  Targets targets;
  for (const double plateau : plateaus) {
    targets.push_back(
        {tabulate([&](double r) { return plateau * rods_g2(r); }, 0.02, 700, true), {}});
    targets.back().g2_calibration.is_estimated = true;
  }
  std::vector<std::string> notes;
  calibrate_plateaus(channels, targets, rods_state, notes);
  for (std::size_t pair = 0; pair < plateaus.size(); ++pair)
    EXPECT_NEAR(targets[pair].g2_calibration.removed_scale, plateaus.at(pair), 3e-4);
}

}  // namespace
}  // namespace pairinv
