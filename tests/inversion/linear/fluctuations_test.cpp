// The two gradients against each other, on the real sampler and with nothing drawn from theory.
#include "inversion/linear/fluctuations.h"

#include "posterior/parameters.h"
#include "study/first_potential.h"
#include "support.h"

namespace pairinv {

class Gradients : public testing::TestWithParam<const char*> {};

TEST_P(Gradients, FluctuationsAgreeWithFiniteDifferences) {
  const std::string term = GetParam();
  const bool long_ranged = term.starts_with("form: long_range");
  const Study study(settings_from(
      fmt::format("system: {{dimension: 2, density: {}, particles: 50}}\ntarget: {{model: {}}}\n"
                  "potential: {{cutoff: 2, terms: [{}{{{}}}]}}",
                  long_ranged ? 1 : 0.25, long_ranged ? "ginibre" : "unit_step",
                  long_ranged ? "" : "{form: hard_core, sigma: 1, fixed: true}, ", term),
      Purpose::invert));
  const Problem problem(study, {50});
  const Box& box = problem.boxes[0];
  const Potential potential = first_potential(problem).potentials[0];

  // The change of the term's last free parameter that moves βv by 0.15.
  const ParameterIndex index = free_parameters(potential).back();
  const Vector slope = tangent(study.grids[0], potential).rightCols(1);
  const double step = 0.15 / study.grids[0].extent(slope);
  const auto moved = [&](double by) {
    Potential other = potential;
    Parameter& parameter = index.in(other);
    const double length = study.grids[0].length();
    parameter.value = parameter.kind == Kind::amplitude
                          ? parameter.value + by
                          : from_scaled(parameter, to_scaled(parameter, length) + by, length);
    return other;
  };

  constexpr int repeats = 12;
  const Matrix probe =
      energy_probes(box, (study.grids[0].of(moved(step)) - study.grids[0].of(moved(-step))) / 2);
  Matrix gaps(3, repeats);
  Vector signal = Vector::Zero(repeats);
  const MeasurementPlan& plan = box.comparison.plan;
  const auto observed = [&](const Vector& column) {
    return Eigen::Vector3d(probe.row(0).dot(column), column.segment(plan.bins, 4).mean(),
                           column.segment(plan.bins / 3, 10).mean());
  };
  SerialExecutor executor;
  Effort effort;
  Simulator simulator(executor, {study.settings.seed}, 1, effort);
  SimulationTask task = box.task({potential});
  task.sweeps = 6000;
  task.equilibration_limit = 1000;
  task.probes = probe;
  std::array side_tasks{box.task({moved(step)}), box.task({moved(-step)})};
  for (SimulationTask& side : side_tasks) {
    side.equilibration = 200;
    side.measure_pressure = false;
  }
  for (int i = 0; i < repeats; ++i) {
    const Ensemble ensemble = simulator.run_chains({{task}})[0];
    const auto sides = simulator.run_differences({{side_tasks, 6000, ensemble.chains}})[0].means;
    const Vector difference = observed((sides[0] - sides[1]) / 2);
    gaps.col(i) = observed(ensemble.responses.rowwise().mean()) - difference;
    signal[i] = difference[0];
  }
  for (Index row = 0; row < 3; ++row) {
    const double mean = gaps.row(row).mean();
    const double error = std::sqrt((gaps.row(row).array() - mean).square().mean() / (repeats - 1));
    EXPECT_NEAR(mean, 0, 4.5 * error) << "observable " << row;  // Student's t at 0.1 %
    if (row == 0) {
      EXPECT_LT(error, 0.06 * std::abs(signal.mean())) << "the comparison is too noisy to tell";
    }
  }
}

// On hundreds of ranks a chain is a single block.
TEST(Fluctuations, DoNotDependOnTheBlocksOfAChain) {
  const Study study(settings_from(
      "system: {dimension: 2, density: 0.25, particles: 50}\ntarget: {model: unit_step}\n"
      "potential: {cutoff: 2, terms: [{form: hard_core, sigma: 1, fixed: true},"
      " {form: gamma, epsilon: 1, sigma: 0.4}]}",
      Purpose::invert));
  const Problem problem(study, {50});
  const Box& box = problem.boxes[0];
  const Potential potential = first_potential(problem).potentials[0];
  SimulationTask task = box.task({potential});
  task.probes = energy_probes(box, tangent(study.grids[0], potential));
  task.sample_interval = 2;
  task.sweeps = 400;
  task.blocks = 2;
  const Matrix expected = simulate(task).responses;
  ASSERT_GT(expected.norm(), 0);
  task.blocks = 1;
  EXPECT_TRUE(simulate(task).responses.isApprox(expected));
  task.sweeps = 2;
  EXPECT_TRUE(simulate(task).responses.allFinite());
}

INSTANTIATE_TEST_SUITE_P(
    EveryForm, Gradients,
    testing::Values("form: power_law, epsilon: -0.7, exponent: 5",
                    "form: gamma, epsilon: 1, sigma: 0.4",
                    "form: exponential, epsilon: 0.5, sigma: 0.3, center: 1.4, order: 2",
                    "form: yukawa, epsilon: 2, sigma: 1, exponent: 1, cos_length: 0.3, phase: 1",
                    "form: spline, knots: [1, 1.4, 2], coefficients: [0.5, 0, -0.3, 0.1]",
                    "form: lennard_jones, epsilon: 0.5, sigma: 1",
                    "form: long_range, alpha: 2, epsilon: 2"),
    [](const auto& info) {
      const std::string term = info.param;
      return term.substr(6, term.find(',') - 6);
    });

}  // namespace pairinv
