#include "inversion/optimizers/run_length.h"

#include <gmock/gmock.h>

#include "inversion/dilute_gas.h"

namespace pairinv {
namespace {

using testing::ElementsAre;

/// Its noise does not show in Ψ or 𝓔, so only the fit asks for sweeps.
RunFacts quiet_run(double sweeps) { return {sweeps, 100, 1e6, 1e6, 0, {}, {}}; }

/// Fitting the noise of the simulation gains a χ² of 5. It leaves this error in βv, beside another.
Uncertainty noise_of(double error, double other_error = 0) {
  const Vector band{{std::hypot(error, other_error)}};
  return {band, band, {{5, 0, Vector{{square(error)}}}}};
}

}  // namespace

TEST(RunLength, RunsStayShortFarFromTheAnswer) {
  for (const double gain : {1e4, infinity}) {
    const RunPlan plan = plan_runs({quiet_run(1000)}, {}, noise_of(0.02), {gain});
    EXPECT_FALSE(plan.at_noise);
    EXPECT_FALSE(plan.finished);
    EXPECT_THAT(plan.sweeps, ElementsAre(250));
  }
}

TEST(RunLength, ARunAddsOnlyWhatThePoolLacks) {
  RunFacts run = quiet_run(30000);
  run.earlier = 20000;
  run.kept = 40000;
  // Half of the variance must go, so the pool needs 100,000 sweeps.
  const Uncertainty uncertainty = noise_of(std::sqrt(2.0) * Budget().resolution);
  EXPECT_THAT(plan_runs({run}, {}, uncertainty, {5}).sweeps, ElementsAre(60000));
  run.kept = 0;
  EXPECT_THAT(plan_runs({run}, {}, uncertainty, {5}).sweeps, ElementsAre(100000));
}

TEST(RunLength, AGlassIsLeftOnceFullRunsNoLongerHelp) {
  const auto finishes = [](const std::vector<double>& misfits) {
    Settings settings = gas_settings();
    settings.budget.max_sweeps = 20000;
    StartedGas started(settings);
    InversionState& state = started.state;
    Record record = state.accepted();
    Evaluation& run = record.evaluations[0];
    run.sweeps = run.diagnostics.sweeps = settings.budget.max_sweeps;
    run.diagnostics.density_time = 1e6;
    state.records.clear();
    for (const double psi : misfits) {
      record.misfit.psi.value = run.misfit.psi.value = psi;
      state.records.push_back(record);
    }
    state.current = static_cast<int>(misfits.size()) - 1;
    const Vector none = 0 * state.band;
    const Uncertainty quiet{none, none, {{1, 1, none}}};
    return plan_runs(started.problems[state.particles()], state, state.budget, state.chains, {},
                     quiet, {}, {1e6})
        .finished;
  };
  EXPECT_TRUE(finishes({12, 11, 10}));
  EXPECT_FALSE(finishes({11, 10}));
  EXPECT_FALSE(finishes({90, 30, 10}));
}

TEST(RunLength, StuckChainsAreLengthenedUpToTheLimit) {
  RunFacts run = quiet_run(1000);
  for (const double wanted : {3e4, 1e9}) {
    run.for_relaxation = wanted;
    const RunPlan plan = plan_runs({run}, {}, noise_of(0.02), {1e4});
    EXPECT_THAT(plan.sweeps, ElementsAre(std::lround(std::min(wanted, run.longest))));
  }
}

TEST(RunLength, RunsGrowInBoundedStepsUntilTheirNoiseIsTheResolution) {
  const Budget budget;
  const auto error_at = [](double sweeps) { return 0.02 * std::sqrt(1000 / sweeps); };
  double sweeps = 1000;
  for (int runs = 1;; ++runs) {
    // Near the answer, a step gains only what noise feigns.
    const RunPlan plan = plan_runs({quiet_run(sweeps)}, budget, noise_of(error_at(sweeps)), {5});
    EXPECT_THAT(plan.needed, ElementsAre(100000));
    if (plan.finished) break;
    ASSERT_LT(runs, 4);
    const double growth = static_cast<double>(plan.sweeps[0]) / sweeps;
    EXPECT_THAT(growth, testing::AllOf(testing::Gt(1), testing::Le(12)));
    sweeps *= growth;
  }
  EXPECT_NEAR(error_at(sweeps), budget.resolution, 1e-6);
}

TEST(RunLength, APoolStopsOnceAWorthwhileRunNarrowsTheBandByTheResolution) {
  RunFacts run = quiet_run(1000);
  run.worthwhile = 5000;
  for (const double other : {0.0, 0.01, 0.3}) {
    const auto band = [&](double sweeps) {
      return std::hypot(0.05 * std::sqrt(1000 / sweeps), other);
    };
    const auto needed =
        static_cast<double>(plan_runs({run}, {}, noise_of(0.05, other), {4}).needed[0]);
    EXPECT_NEAR((band(needed - 1) - band(needed + 1)) / 2 * run.worthwhile, Budget().resolution,
                2e-5);
  }
}

TEST(RunLength, EachExperimentGrowsByWhatItsOwnNoiseCosts) {
  Uncertainty uncertainty = noise_of(0.02);
  uncertainty.gains.push_back(noise_of(1e-4).gains[0]);
  const RunPlan plan = plan_runs({quiet_run(1000), quiet_run(1000)}, {}, uncertainty, {4});
  EXPECT_FALSE(plan.finished);
  EXPECT_THAT(plan.needed, ElementsAre(100000, testing::Lt(1000)));
}

TEST(RunLength, TheLimitEndsTheGrowthAndShortensARunBeyondIt) {
  RunFacts run = quiet_run(1000);
  run.longest = 3000;
  EXPECT_THAT(plan_runs({run}, {}, noise_of(1), {5}).sweeps, ElementsAre(3000));
  run.present = 3000;
  EXPECT_TRUE(plan_runs({run}, {}, noise_of(1), {5}).finished);
  run.present = 9000;
  EXPECT_THAT(plan_runs({run}, {}, noise_of(1), {200}).sweeps, ElementsAre(3000));
}

TEST(RunLength, AThermodynamicDatumOrAnUncheckedStepKeepsTheRunGoing) {
  RunFacts run = quiet_run(1000);
  const Uncertainty resolved = noise_of(1e-3);
  ASSERT_TRUE(plan_runs({run}, {}, resolved, {5}).finished);
  EXPECT_FALSE(plan_runs({run}, {}, resolved, {.gain = 5, .may_be_last = false}).finished);
  EXPECT_TRUE(plan_runs({run}, {}, resolved, {.gain = 1e4, .is_settled = true}).finished);
  run.for_thermodynamics = 5000;
  const RunPlan plan = plan_runs({run}, {}, resolved, {5});
  EXPECT_FALSE(plan.finished);
  EXPECT_THAT(plan.sweeps, ElementsAre(5000));
}

TEST(RunLength, AReportedRunHasNoiseBelowWhatItIsComparedWith) {
  RunFacts run = quiet_run(1000);
  run.total = run.psi = {4e-3, 4e-3, 0};
  const auto floor_after = [&](const Budget& budget) {
    return 4e-3 * run.present / static_cast<double>(reporting_length(run, budget));
  };
  EXPECT_NEAR(std::sqrt(floor_after({})), 0.007, 1e-6);
  EXPECT_NEAR(floor_after({.tolerance = 6e-5}), 6e-5 / 3, 1e-9);
  // A large misfit, or a noisy target, excuses the noise.
  run.total = {10, 4e-3, 0};
  EXPECT_EQ(reporting_length(run, {}), run.shortest);
  run.total = {1, 4e-3, 1};
  EXPECT_EQ(reporting_length(run, {}), run.shortest);
}

TEST(RunLength, OnlyAToleranceOutgrowsALimitThatTheUserDidNotSet) {
  RunFacts run = quiet_run(1000);
  run.total = run.psi = {1, 1, 0};
  EXPECT_LE(reporting_length(run, {}), run.longest);
  EXPECT_GT(reporting_length(run, {.tolerance = 1e-4}), run.longest);
  EXPECT_LE(reporting_length(run, {.tolerance = 1e-4, .max_sweeps = 1'000'000}), run.longest);
  EXPECT_LE(reporting_length(run, {.tolerance = 1e-4, .max_cpu_seconds = 100}), run.longest);
}

}  // namespace pairinv
