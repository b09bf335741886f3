// Averages against exact and published values, within four standard errors, at the default seed.
#include <boost/math/special_functions/beta.hpp>

#include "runs/forward.h"
#include "sampling/configuration.h"
#include "support.h"

namespace pairinv {
namespace {

struct Averages {
  explicit Averages(const std::string& yaml)
      : settings(settings_from(yaml)), task(forward_task(settings)) {
    SerialExecutor executor;
    Effort effort;
    const Ensemble trial = run_forward(settings, executor, 1, effort);
    mean = trial.series.mean();
    error = trial.series.variance_of_mean().cwiseSqrt();
  }

  void expect(int row, double reference, double reference_error = 0) const {
    EXPECT_NEAR(mean[row], reference, 4 * std::hypot(error[row], reference_error)) << "row " << row;
  }

  Settings settings;
  SimulationTask task;
  Vector mean;
  Vector error;
};

}  // namespace

TEST(Ensemble, LennardJonesMatchesNist) {
  for (const auto& [state, energy, pressure, error] :
       {std::tuple{"density: 0.776, temperature: 0.85", -5.5121, 0.0068, 0.0018},
        {"density: 0.009, temperature: 0.9", -0.08994, 0.007636, 1.5e-6}}) {
    const Averages run(
        fmt::format("system: {{dimension: 3, particles: 500, {}}}\nsampling: {{sweeps: 30000, "
                    "k_max: 2, r_max: 1}}\n"
                    "potential: {{cutoff: 3, shift: false, terms: [{{form: lennard_jones, epsilon: "
                    "1, sigma: 1}}]}}",
                    state));
    const TailCorrection tail = tail_correction(run.task);
    run.expect(run.task.plan.energy_row(), energy - tail.energy_per_particle,
               energy < -1 ? 5e-4 : 0);
    run.expect(run.task.plan.pressure_row(), pressure - tail.pressure, error);
  }
}

TEST(Ensemble, HardSpheresMatchNist) {
  for (const auto& [density, pressure] : {std::pair{0.5, 1.6345}, {0.7, 4.0085}}) {
    const Averages run(
        fmt::format("system: {{dimension: 3, density: {}, particles: 1000}}\nsampling: {{sweeps: "
                    "15000, k_max: 2, r_max: 1.2}}\n"
                    "potential: {{terms: [{{form: hard_core, sigma: 1}}]}}",
                    density));
    run.expect(run.task.plan.pressure_row(), pressure);
  }
}

TEST(Ensemble, HardRodsMatchTonks) {
  constexpr int count = 100;
  constexpr double free_length = 100;  // of a ring of 200
  const Averages run(
      "system: {dimension: 1, density: 0.5, particles: 100}\npotential: {terms: [{form: hard_core, "
      "sigma: 1}]}\n"
      "sampling: {sweeps: 200000, bin_width: 0.1, r_max: 5, shell_width: 0.01, k_max: 7}");
  const MeasurementPlan& plan = run.task.plan;
  run.expect(plan.pressure_row(), 1.0 / 200 + (count - 1) / free_length);

  // On a ring the gaps up to the n-th neighbour add up to a beta variable.
  const auto g2 = [&](double r) {
    double sum = 0;
    for (int n = 1; n < r; ++n) {
      const double x = (r - n) / free_length;
      sum += std::pow(x, n - 1) * std::pow(1 - x, count - n - 1) / boost::math::beta(n, count - n) /
             free_length;
    }
    return sum / 0.5;
  };
  for (int bin = 0; bin < plan.bins; ++bin)
    run.expect(bin, shell_average(g2, 1, 0.1 * bin, 0.1 * bin + 0.1));
  for (int shell = 0; shell < plan.shells.size(); shell += 5) {
    const double k = plan.shells.wavenumbers[shell];
    const double exact = 1 / (1 + 2 * std::sin(k) / k + 2 * (1 - std::cos(k)) / (k * k));
    run.expect(plan.shell_row(shell), exact,
               exact / count / 4);  // Tonks's S is that of an infinite line
  }
}

TEST(Ensemble, PlasmaMatchesItsFittedEnergies) {
  for (const auto& [gamma, energy] : {std::pair{1.0, -0.5718}, {10.0, -7.998}, {40.0, -34.26}}) {
    const Averages run(
        fmt::format("system: {{dimension: 3, density: {}, particles: 250}}\nsampling: {{sweeps: "
                    "6000, k_max: 2, r_max: 1}}\n"
                    "potential: {{terms: [{{form: long_range, alpha: 2, epsilon: {}}}]}}",
                    3 / (4 * pi), gamma));
    // The box lacks the k = 0 mode, worth kT/2N, and the reference has four digits.
    run.expect(run.task.plan.energy_row(), energy - 0.5 / 250, 1e-4 * gamma);
    EXPECT_NEAR(run.mean[run.task.plan.pressure_row()] * 4 * pi / 3,
                1 + run.mean[run.task.plan.energy_row()] / 3, 1e-3);
  }
}

TEST(Ensemble, LogGasOnARingHasDysonsStructureFactor) {
  const Averages run(
      "system: {dimension: 1, density: 1, particles: 30}\nsampling: {sweeps: 60000, k_max: 9}\n"
      "potential: {terms: [{form: long_range, alpha: 1, epsilon: 2}]}");
  for (int shell = 0; shell < run.task.plan.shells.size(); ++shell)
    run.expect(run.task.plan.shell_row(shell), std::min((shell + 1) / 30.0, 1.0));
}

TEST(Ensemble, ErrorBarsMatchTheScatterOverSeeds) {
  constexpr int seeds = 40;
  Vector means(seeds);
  Vector variances(seeds);
  for (int seed = 0; seed < seeds; ++seed) {
    const Averages run(fmt::format(
        "system: {{dimension: 2, density: 0.6, particles: 64}}\nseed: {}\nsampling: {{sweeps: "
        "6000}}\n"
        "potential: {{cutoff: 2.5, terms: [{{form: lennard_jones, epsilon: 1, sigma: 1}}]}}",
        seed));
    means[seed] = run.mean[run.task.plan.energy_row()];
    variances[seed] = square(run.error[run.task.plan.energy_row()]);
  }
  const double scatter = (means.array() - means.mean()).square().sum() / (seeds - 1);
  EXPECT_NEAR(std::sqrt(scatter / variances.mean()), 1, 3 / std::sqrt(2.0 * (seeds - 1)));
}

TEST(SequentialAddition, JamsAtRenyisDensity) {
  RandomStream random({});
  const StatePoint below{1, 0.7476 - 0.006, 1, 20000};  // five standard deviations
  std::vector<Point> rods = random_sequential_addition(below, 1, random);
  ASSERT_EQ(rods.size(), 20000U);
  std::ranges::sort(rods);
  for (std::size_t i = 1; i < rods.size(); ++i)
    ASSERT_GE(separation(rods[i], rods[i - 1], below), 1);
  EXPECT_TRUE(random_sequential_addition({1, 0.7476 + 0.006, 1, 20000}, 1, random).empty());
}

}  // namespace pairinv
