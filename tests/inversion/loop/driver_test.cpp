#include "inversion/loop/driver.h"

#include "assessment/error_budget.h"
#include "inversion/dilute_gas.h"
#include "posterior/edges.h"
#include "posterior/parameters.h"
#include "runs/journal.h"

namespace pairinv {
namespace {

/// Three standard errors where g₂ is 0.1, of a run that stops at the default resolution.
const double noise_limit = 3 * Budget().resolution / std::sqrt(0.1 / 0.5);

double potential_error(const InversionState& state) {
  const RadialFunction v = potential_function(state.result().potentials[0]);
  double error = 0;
  for (int i = 94; i < 300; ++i)
    error = std::max(error, std::abs(v(0.01 * i) - true_energy(0.01 * i)));
  return error;
}

Vector final_band(const Settings& settings, const InversionState& state) {
  const Study study(settings);
  const Problem problem(study, state.particles());
  return error_budget(problem, LocalModel(problem, state, Reader::band), state.potentials()).bands;
}

}  // namespace

TEST(Driver, BfgsFindsThePotentialAndEndsOnAFreshSimulation) {
  DiluteGas gas;
  const InversionState state = invert_with(gas_settings(), gas);
  EXPECT_EQ(state.status(), Status::converged);
  EXPECT_LT(potential_error(state), noise_limit);
  EXPECT_TRUE(state.result().fresh);
  EXPECT_EQ(state.final_simulations, 1);
  EXPECT_LE(state.iterations(), 8);
}

TEST(Driver, CountsAFinalSimulationThatFailed) {
  StartedGas started(gas_settings());
  InversionState& state = started.state;
  while (state.phase != Phase::confirmation) started.driver.iterate(state);
  started.gas.collapses = [](const SimulationTask&) { return true; };
  started.driver.iterate(state);
  started.gas.collapses = [](const SimulationTask&) { return false; };
  while (state.status() == Status::running) started.driver.iterate(state);
  EXPECT_EQ(state.final_simulations, 2);
}

TEST(Driver, OnePotentialFitsTwoTemperatures) {
  Settings settings = gas_settings();
  settings.experiments = {gas_experiment(2), gas_experiment(1)};
  DiluteGas gas;
  const InversionState state = invert_with(settings, gas);
  EXPECT_EQ(state.status(), Status::converged);
  EXPECT_LT(potential_error(state), noise_limit);
}

TEST(Driver, NoRunOutgrowsACpuBudget) {
  Settings settings = gas_settings();
  settings.budget.resolution = 1e-5;
  settings.budget.max_iterations = 10;
  const Study study(settings);
  const Problem problem(study, {500});
  const auto longest_seconds = [&] {
    DiluteGas gas;
    double longest = 0;
    for (const Record& record : invert_with(settings, gas).records) {
      longest = std::max(longest, static_cast<double>(record.sweeps()) *
                                      problem.boxes[0].cost(record.potentials).sampled_sweep());
    }
    return longest;
  };
  ASSERT_GT(longest_seconds(), 20);
  settings.budget.max_cpu_seconds = 20;
  EXPECT_LT(longest_seconds(), 20.0 / 4);
}

TEST(Driver, BaselinesFindItToo) {
  for (const MethodName method : {MethodName::ibi, MethodName::ihnci}) {
    Settings settings = gas_settings();
    settings.method = method;
    DiluteGas gas;
    // A table takes the mean of a bin for the value at its centre, which bends a steep wall.
    const double blur =
        std::log(shell_average([](double r) { return std::exp(-true_energy(r)); }, 3, 0.94, 0.96)) +
        true_energy(0.95);
    EXPECT_LT(potential_error(invert_with(settings, gas)), blur + noise_limit);
  }
}

TEST(Driver, PapersRecipeTakesItsFirstStepDownTheGradient) {
  Settings settings = gas_settings();
  settings.preset = Preset::paper;
  settings.objective.length_scale = 1;
  settings.budget.max_iterations = 2;
  settings.experiments[0].state.density = 0.02;
  DiluteGas gas;
  const InversionState state = invert_with(settings, gas);
  const Potential& before = state.records[0].potentials[0];
  const Potential& after = state.records[1].potentials[0];
  const std::vector<ParameterIndex> indices = free_parameters(before);
  for (Index j = 0; j < 4; ++j)
    EXPECT_NEAR(indices[j].in(after).value - indices[j].in(before).value,
                -0.1 * state.memory.gradient[j], 1e-12);
  EXPECT_LT(state.records[1].misfit.psi.value, state.records[0].misfit.psi.value);
}

TEST(Driver, PapersRecipeStepsByAnInverseHessianThatMeetsTheSecantEquation) {
  Settings settings = gas_settings();
  settings.preset = Preset::paper;
  settings.objective.length_scale = 1;
  settings.experiments[0].state.density = 0.02;
  StartedGas started(settings);
  InversionState& state = started.state;
  const OptimizerMemory before = state.memory;
  ASSERT_EQ(state.memory.bfgs_updates, 0);
  // The recipe restarts after a step as short as its own first one.
  state.candidate[0].terms[1]["epsilon"].value -= 0.3;
  started.driver.iterate(state);

  const OptimizerMemory& after = state.memory;
  EXPECT_EQ(state.memory.bfgs_updates, 1);
  const Vector s = after.point - before.point;
  const Vector y = after.gradient - before.gradient;
  EXPECT_GT((before.inverse_hessian * y - s).norm(), s.norm() / 2);
  EXPECT_LT((after.inverse_hessian * y - s).norm(), 1e-9 * s.norm());
  const Vector direction = after.inverse_hessian * after.gradient;
  const std::vector<ParameterIndex> indices = free_parameters(state.candidate[0]);
  for (Index j = 0; j < 4; ++j)
    EXPECT_NEAR(indices[j].in(state.candidate[0]).value - after.point[j],
                -direction[j] / std::max(direction.norm(), 1.0), 1e-12);
}

TEST(Driver, BfgsUpdatesShapeTheStepsOfTheRealSamplerUnderBothGradients) {
  for (const char* gradient : {"finite-difference", "fluctuation"}) {
    const Settings settings = settings_from(
        fmt::format("system: {{dimension: 2, density: 0.25, particles: 50}}\n"
                    "target: {{model: unit_step}}\n"
                    "potential: {{cutoff: 2, terms: [{{form: hard_core, sigma: 1, fixed: true}},"
                    " {{form: power_law, epsilon: -0.3, exponent: 4, fixed: [exponent]}}]}}\n"
                    "optimizer: {{gradient: {}, max_iterations: 3, max_sweeps: 4000}}",
                    gradient),
        Purpose::invert);
    SerialExecutor executor;
    const InversionState state = invert_with(settings, executor);
    EXPECT_GT(state.memory.bfgs_updates, 0) << gradient;
    EXPECT_LT(state.accepted().misfit.psi.value, state.records[0].misfit.psi.value / 2) << gradient;
  }
}

TEST(Driver, BacksOutOfAStepThatCollapses) {
  DiluteGas gas;
  gas.collapses = [](const SimulationTask& task) { return task.stream.iteration == 1; };
  const InversionState state = invert_with(gas_settings(), gas);
  EXPECT_EQ(state.records[1].remark, "collapsed");
  EXPECT_FALSE(state.records[1].is_accepted());
  EXPECT_LT(potential_error(state), noise_limit);
}

TEST(Driver, IgnoresSidesThatCollapse) {
  DiluteGas gas;
  gas.collapses = [](const SimulationTask& task) {
    return !task.perturbations.empty() && task.stream.task == 0;
  };
  EXPECT_LT(potential_error(invert_with(gas_settings(), gas)), noise_limit);
}

TEST(Driver, DoesNotEndOnAPotentialThatLeavesTheFluidInALongerRun) {
  Settings settings = gas_settings();
  settings.budget.max_iterations = 3;
  DiluteGas gas;
  gas.collapses = [](const SimulationTask& task) { return task.stream.iteration == 3; };
  const InversionState state = invert_with(settings, gas);
  ASSERT_EQ(state.records[3].remark, "collapsed after all");
  EXPECT_TRUE(state.has_retreated());
  EXPECT_EQ(state.best, 4);
  EXPECT_NE(label(state.records[4].potentials[0]), label(state.records[3].potentials[0]));
}

TEST(Driver, ALargeBoxThatFailsKeepsTheConvergedPotential) {
  for (const bool always : {false, true}) {
    Settings settings = gas_settings();
    settings.experiments[0].start_particles = 500;
    settings.experiments[0].state.particles = 4000;
    DiluteGas gas;
    gas.collapses = [&](const SimulationTask& task) {
      return task.state.particles == 4000 &&
             (always || (task.start.positions.empty() && task.equilibration == 0));
    };
    const InversionState state = invert_with(settings, gas);
    EXPECT_EQ(state.status(), always ? Status::stalled : Status::converged);
    EXPECT_EQ(state.result().particles(), std::vector{always ? 500 : 4000});
    EXPECT_EQ(state.has_retreated(), always);
    EXPECT_LT(potential_error(state), noise_limit);
  }
}

TEST(Driver, ReselectsABasisThatCannotFitAndOtherwiseStalls) {
  Settings settings = gas_settings("[{form: power_law, epsilon: 1, exponent: 12}]");
  settings.budget.tolerance = 1e-6;
  DiluteGas gas;
  EXPECT_EQ(invert_with(settings, gas).status(), Status::stalled);
  settings.reselect = {true};
  // Bins without pairs are as precise as any in this gas, and an edge would follow their last
  // digits.
  std::erase_if(settings.families, is_edge);
  // So that the run goes on to the resolution, as the limit assumes.
  settings.budget.max_sweeps = 100'000'000;
  settings.budget.tolerance = 0;
  const InversionState state = invert_with(settings, gas);
  EXPECT_EQ(state.status(), Status::converged);
  ASSERT_GE(state.stages.size(), 2U);
  EXPECT_THAT(state.stages[1].reason, HasSubstr("most probable"));
  EXPECT_LT(potential_error(state), noise_limit);
}

TEST(Driver, TheBandOfAnUnfinishedRunCoversWhatIsLeft) {
  Settings settings = gas_settings();
  settings.budget.max_iterations = 1;
  DiluteGas gas;
  const InversionState state = invert_with(settings, gas);
  ASSERT_GT(potential_error(state), 0.3);
  EXPECT_GT(2 * final_band(settings, state).maxCoeff(), potential_error(state));
}

TEST(Driver, ATermThatHasFadedLeavesTheBandAlone) {
  DiluteGas gas;
  const Settings faded = gas_settings(
      "[{form: power_law, epsilon: 3, exponent: 10}, {form: exponential, epsilon: "
      "1e-30, sigma: 0.5, fixed: [epsilon]}, {form: power_law, epsilon: -2.5, exponent: 5}]");
  const InversionState state = invert_with(faded, gas);
  EXPECT_LT(potential_error(state), noise_limit);
  const Index outer = state.band.size() / 2;
  EXPECT_LT(
      final_band(faded, state).tail(outer).maxCoeff(),
      1.5 * final_band(gas_settings(), invert_with(gas_settings(), gas)).tail(outer).maxCoeff());
}

TEST(Driver, HoldsFixedAndBoundedParameters) {
  DiluteGas gas;
  const InversionState state = invert_with(
      gas_settings("[{form: power_law, epsilon: 3, exponent: 10, bounds: {exponent: [9, 11]}}, "
                   "{form: power_law, epsilon: -3, exponent: 6, fixed: [exponent]}]"),
      gas);
  // It presses against its bound; a BFGS update may end the last step just short of it.
  EXPECT_THAT(state.potentials()[0].terms[0]["exponent"].value,
              testing::AllOf(testing::Gt(10.99), testing::Le(11)));
  EXPECT_EQ(state.potentials()[0].terms[1]["exponent"].value, 6);
}

TEST(Journal, AnInterruptedIterationRepeatsNoFinishedSimulation) {
  DiluteGas whole;
  const InversionState expected = invert_with(gas_settings(), whole);

  DiluteGas gas;
  gas.interrupt_at = 7;
  JournalingExecutor journal(gas, {}, [] {});
  const Study study(gas_settings());
  Problems problems(study);
  Driver driver(problems, journal);
  for (InversionState state = driver.start();;) {
    InversionState next = state;
    try {
      driver.iterate(next);
    } catch (const Interrupted&) {
      continue;
    }
    journal.entries().clear();
    state = next;
    if (state.status() == Status::running) continue;
    EXPECT_EQ(state.records.back().evaluations[0].mean,
              expected.records.back().evaluations[0].mean);
    break;
  }
  EXPECT_EQ(gas.tasks, whole.tasks + 1);
}

TEST(Journal, ASimulationThatWasPlannedDifferentlyIsRunAgain) {
  DiluteGas gas;
  JournalingExecutor journal(gas, {}, [] {});
  const Study study(gas_settings());
  Problems problems(study);
  Driver driver(problems, journal);
  const InversionState start = driver.start();
  for (const long sweeps : {4000, 4000, 9000}) {
    InversionState state = start;
    state.experiments[0].sweeps = sweeps;
    driver.iterate(state);
  }
  EXPECT_EQ(gas.tasks, 2 * gas.workers());
}

}  // namespace pairinv
