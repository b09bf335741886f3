// The optimisers on an analytic stand-in for the sampler: a dilute gas, whose g₂ is exp(-βv).
#include "inversion/driver.h"

#include "fit/parameters.h"
#include "inversion/runs/journal.h"
#include "support.h"

namespace pairinv {
namespace {

double true_energy(double r) { return r < 2.5 ? lennard_jones(r) - lennard_jones(2.5) : 0; }

class DiluteGas : public Executor {
 public:
  void run(const Batch& batch) override {
    for (std::size_t i = batch.costs.size(); i-- > 0;) {
      if (tasks++ == interrupt_at) throw Interrupted("test");
      batch.deliver(i, evaluate(batch.task(i)));
    }
  }
  [[nodiscard]] int workers() const override { return 2; }

  int tasks = 0;
  int interrupt_at = -1;
  int collapsing_iteration = -1;

 private:
  [[nodiscard]] SimulationResult evaluate(const SimulationTask& task) const {
    const RadialFunction v = potential_function(task.potentials[0]);
    const Perturbation change = task.perturbations.empty() ? Perturbation() : task.perturbations[0];
    const auto g2 = [&](double r) {
      return std::exp(-v(r) - (change.radii.empty()
                                   ? 0
                                   : interpolate_linearly(change.radii, change.values, r)));
    };
    std::mt19937 random(task.stream.task +
                        1000 * (task.stream.batch + 100 * task.stream.iteration));
    std::normal_distribution<double> noise(
        0, 0.2 * std::sqrt(1.0 * task.blocks / static_cast<double>(task.sweeps)));
    SimulationResult result;
    result.blocks = Matrix::Ones(task.plan.rows(), task.blocks);
    for (int bin = 0; bin < task.plan.bins; ++bin) {
      const double mean =
          shell_average(g2, 3, bin * task.plan.bin_width, (bin + 1) * task.plan.bin_width);
      for (double& value : result.blocks.row(bin)) value = mean * (1 + noise(random));
    }
    if (std::cmp_equal(task.stream.iteration, collapsing_iteration))
      result.blocks.row(0).setConstant(1e4);
    result.end.positions = {Point{}};
    result.diagnostics.sweeps = task.sweeps;
    return result;
  }
};

Settings gas_settings(const std::string& terms =
                          "[{form: power_law, epsilon: 3, exponent: 10}, {form: power_law, "
                          "epsilon: -2.5, exponent: 5}]") {
  Settings settings;
  settings.state = {3, 1e-3, 1, 500};
  settings.targets[0].g2 = tabulate(
      [](double r) {
        return shell_average([](double x) { return std::exp(-true_energy(x)); }, 3, r - 0.01,
                             r + 0.01);
      },
      0.02, 400, true);
  settings.potentials[0] = potential_from("{cutoff: 2.5, terms: " + terms + "}");
  settings.reselect = {false};
  // The stand-in measures no S, and has no finite-size effect to correct.
  settings.objective.weight_s = 1e-12;
  settings.targets[0].particles = 500;
  return settings;
}

InversionState invert_gas(const Settings& settings, Executor& executor) {
  const pairinv::Setup setup(settings);
  Problems problems(setup);
  Driver driver(problems, executor);
  InversionState state = driver.start();
  while (state.status == Status::running) driver.iterate(state);
  return state;
}

/// Three standard errors where g₂ is 0.1, of a run that stops at the default resolution.
const double noise_limit = 3 * Budget().resolution / std::sqrt(0.1 / 0.5);

double potential_error(const InversionState& state) {
  const RadialFunction v = potential_function(state.history[state.best].potentials[0]);
  double error = 0;
  for (int i = 94; i < 300; ++i)
    error = std::max(error, std::abs(v(0.01 * i) - true_energy(0.01 * i)));
  return error;
}

}  // namespace

TEST(Driver, BfgsFindsThePotentialAndEndsOnAFreshSimulation) {
  DiluteGas gas;
  const InversionState state = invert_gas(gas_settings(), gas);
  EXPECT_EQ(state.status, Status::converged);
  EXPECT_LT(potential_error(state), noise_limit);
  EXPECT_TRUE(state.history[state.best].fresh);
  EXPECT_LE(state.iterations(), 8);
}

TEST(Driver, NoRunOutgrowsACpuBudget) {
  Settings settings = gas_settings();
  settings.budget.resolution = 1e-5;
  settings.budget.max_iterations = 10;
  const pairinv::Setup setup(settings);
  const Problem problem(setup, settings.state.particles);
  const auto longest_seconds = [&] {
    DiluteGas gas;
    double longest = 0;
    for (const Record& record : invert_gas(settings, gas).history) {
      longest = std::max(longest, static_cast<double>(record.sweeps) *
                                      problem.cost(record.potentials).sampled_sweep());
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
    EXPECT_LT(potential_error(invert_gas(settings, gas)), blur + noise_limit);
  }
}

TEST(Driver, PapersRecipeTakesItsFirstStepDownTheGradient) {
  Settings settings = gas_settings();
  settings.preset = Preset::paper;
  settings.objective.length_scale = 1;
  settings.budget.max_iterations = 2;
  settings.state.density = 0.02;
  DiluteGas gas;
  const InversionState state = invert_gas(settings, gas);
  const Potential& before = state.history[0].potentials[0];
  const Potential& after = state.history[1].potentials[0];
  const std::vector<ParameterIndex> indices = free_parameters(before);
  for (Index j = 0; j < 4; ++j)
    EXPECT_NEAR(indices[j].in(after).value - indices[j].in(before).value,
                -0.1 * state.memory.gradient[j], 1e-12);
  EXPECT_LT(state.history[1].misfit.psi.value, state.history[0].misfit.psi.value);
}

TEST(Driver, BacksOutOfAStepThatCollapses) {
  DiluteGas gas;
  gas.collapsing_iteration = 1;
  const InversionState state = invert_gas(gas_settings(), gas);
  EXPECT_EQ(state.history[1].remark, "collapsed");
  EXPECT_FALSE(state.history[1].accepted);
  EXPECT_LT(potential_error(state), noise_limit);
}

TEST(Driver, ReselectsABasisThatCannotFitAndOtherwiseStalls) {
  Settings settings = gas_settings("[{form: power_law, epsilon: 1, exponent: 12}]");
  settings.budget.tolerance = 1e-6;
  DiluteGas gas;
  EXPECT_EQ(invert_gas(settings, gas).status, Status::stalled);
  settings.reselect = {true};
  settings.budget.tolerance = 0;
  const InversionState state = invert_gas(settings, gas);
  EXPECT_EQ(state.status, Status::converged);
  ASSERT_GE(state.stages.size(), 2U);
  EXPECT_THAT(state.stages[1].reason, HasSubstr("BIC"));
  EXPECT_LT(potential_error(state), noise_limit);
}

TEST(Driver, TheBandOfAnUnfinishedRunCoversWhatIsLeft) {
  Settings settings = gas_settings();
  settings.budget.max_iterations = 1;
  DiluteGas gas;
  const InversionState state = invert_gas(settings, gas);
  ASSERT_GT(potential_error(state), 0.3);
  EXPECT_GT(2 * state.band.maxCoeff(), potential_error(state));
}

TEST(Driver, ATermThatHasFadedLeavesTheBandAlone) {
  DiluteGas gas;
  const InversionState state = invert_gas(
      gas_settings(
          "[{form: power_law, epsilon: 3, exponent: 10}, {form: exponential, epsilon: "
          "1e-30, sigma: 0.5, fixed: [epsilon]}, {form: power_law, epsilon: -2.5, exponent: 5}]"),
      gas);
  EXPECT_LT(potential_error(state), noise_limit);
  EXPECT_LT(state.band.tail(state.band.size() / 2).maxCoeff(), Budget().resolution);
}

TEST(Driver, HoldsFixedAndBoundedParameters) {
  DiluteGas gas;
  const InversionState state = invert_gas(
      gas_settings("[{form: power_law, epsilon: 3, exponent: 10, bounds: {exponent: [9, 11]}}, "
                   "{form: power_law, epsilon: -3, exponent: 6, fixed: [exponent]}]"),
      gas);
  EXPECT_NEAR(state.potentials()[0].terms[0]["exponent"].value, 11, 1e-6);
  EXPECT_EQ(state.potentials()[0].terms[1]["exponent"].value, 6);
}

TEST(Journal, AnInterruptedIterationRepeatsNoFinishedSimulation) {
  DiluteGas whole;
  const InversionState expected = invert_gas(gas_settings(), whole);

  DiluteGas gas;
  gas.interrupt_at = 7;
  JournalingExecutor journal(gas, {}, [] {});
  const pairinv::Setup setup(gas_settings());
  Problems problems(setup);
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
    if (state.status == Status::running) continue;
    EXPECT_EQ(state.history.back().mean, expected.history.back().mean);
    break;
  }
  EXPECT_EQ(gas.tasks, whole.tasks + 1);
}

TEST(Journal, ASimulationThatWasPlannedDifferentlyIsRunAgain) {
  DiluteGas gas;
  JournalingExecutor journal(gas, {}, [] {});
  const pairinv::Setup setup(gas_settings());
  Problems problems(setup);
  Driver driver(problems, journal);
  const InversionState start = driver.start();
  for (const long sweeps : {4000, 4000, 9000}) {
    InversionState state = start;
    state.sweeps = sweeps;
    driver.iterate(state);
  }
  EXPECT_EQ(gas.tasks, 2 * gas.workers());
}

}  // namespace pairinv
