#include "inversion/linear/pool.h"

#include "inversion/dilute_gas.h"
#include "inversion/linear/local_model.h"

namespace pairinv {
namespace {

/// Runs of one length at the true potential, with these factors on its attraction.
struct PooledGas : StartedGas {
  static Settings true_settings() {
    Settings settings = gas_settings(
        "[{form: power_law, epsilon: 4, exponent: 12}, {form: power_law, epsilon: -4, exponent: "
        "6}]");
    settings.budget.max_sweeps = 4000;
    return settings;
  }

  explicit PooledGas(const std::vector<double>& factors) : StartedGas(true_settings()) {
    const Potentials truth = state.potentials();
    state.records[0].evaluations[0].diagnostics.equilibrated = false;
    for (const double factor : factors) {
      state.candidate = truth;
      state.candidate[0].terms[1]["epsilon"].value *= factor;
      state.experiments[0].sweeps = 4000;
      state.phase = Phase::start;
      driver.iterate(state);
      state.experiments[0].slopes = {};
    }
  }

  [[nodiscard]] LocalModel model() { return {problems[state.particles()], state}; }
};

double squared_residual(PooledGas& gas) {
  return gas.model().experiments()[0].residual.squaredNorm();
}

}  // namespace

TEST(Pool, RunsOfOnePotentialAddUp) {
  PooledGas one({1});
  PooledGas four({1, 1, 1, 1});
  EXPECT_DOUBLE_EQ(four.model().pools()[0].sweeps(), 4 * one.model().pools()[0].sweeps());
  // Each sum is of about 300 squares, so the ratio is good to 12 %.
  EXPECT_NEAR(squared_residual(one) / squared_residual(four), 4, 3 * 0.12 * 4);
  EXPECT_NEAR(one.model().experiments()[0].noise.simulation.own.sum() /
                  four.model().experiments()[0].noise.simulation.own.sum(),
              4, 0.4);
}

TEST(Pool, ANearRunIsMovedAndAFarOneWorthLittle) {
  PooledGas near({1.003, 1.003, 1.003, 1});
  PooledGas same({1, 1, 1, 1});
  const double whole = same.model().pools()[0].sweeps();
  EXPECT_THAT(near.model().pools()[0].sweeps(),
              testing::AllOf(testing::Gt(whole / 3), testing::Lt(whole)));
  // The runs have the same noise. Left where they were, the near ones would add 0.006 to ln g₂.
  const Vector gap =
      near.model().experiments()[0].residual - same.model().experiments()[0].residual;
  const Index well = 56;
  EXPECT_LT(std::abs(gap.segment(well - 5, 10).mean()), 0.0015);

  EXPECT_NEAR(PooledGas({1.2, 1}).model().pools()[0].sweeps(), whole / 4, whole / 400);
}

TEST(Pool, ARejectedRunCountsUnlessItLeftTheFluid) {
  PooledGas gas({1, 1});
  const double whole = gas.model().pools()[0].sweeps();
  Record& earlier = gas.state.records[1];
  earlier.judgement = Judgement::worse;
  EXPECT_DOUBLE_EQ(gas.model().pools()[0].sweeps(), whole);
  earlier.judgement = Judgement::left_fluid;
  EXPECT_DOUBLE_EQ(gas.model().pools()[0].sweeps(), whole / 2);
}

}  // namespace pairinv
