// An analytic stand-in for the sampler: a dilute gas, whose g₂ is exp(-βv).

#pragma once

#include "inversion/loop/driver.h"
#include "inversion/probed_change.h"
#include "support.h"

namespace pairinv {

inline double true_energy(double r) { return r < 2.5 ? lennard_jones(r) - lennard_jones(2.5) : 0; }

class DiluteGas : public Executor {
 public:
  void run(const Batch& batch) override {
    for (std::size_t i = batch.listings.size(); i-- > 0;) {
      if (tasks++ == interrupt_at) throw Interrupted("test");
      batch.deliver(i, evaluate(batch.task(i)));
    }
  }
  [[nodiscard]] int workers() const override { return 2; }

  int tasks = 0;
  int interrupt_at = -1;
  std::function<bool(const SimulationTask&)> collapses = [](const SimulationTask&) {
    return false;
  };

 private:
  [[nodiscard]] SimulationResult evaluate(const SimulationTask& task) const {
    const RadialFunction v = potential_function(task.potentials[0]);
    const Perturbation change = task.perturbations.empty() ? Perturbation() : task.perturbations[0];
    const auto g2 = [&](double r) {
      return std::exp(-v(r) / task.state.thermal_energy - change(r));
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
    result.responses = Matrix::Zero(task.plan.rows(), 2 * task.probes.rows());
    for (Index j = 0; j < result.responses.cols(); ++j) {
      const Perturbation probe = probed_change(task, j % task.probes.rows());
      for (int bin = 0; bin < task.plan.bins; ++bin)
        result.responses(bin, j) =
            -probe.values[bin] * result.blocks.row(bin).mean() * (1 + noise(random));
    }
    if (collapses(task)) result.blocks.row(0).setConstant(1e4);
    result.end.positions = {Point{}};
    result.diagnostics.sweeps = task.sweeps;
    return result;
  }
};

inline ExperimentSettings gas_experiment(double thermal_energy,
                                         const RadialFunction& v = true_energy) {
  ExperimentSettings experiment;
  experiment.state = {3, 1e-3, thermal_energy, 500};
  const auto g2 = [&](double r) { return std::exp(-v(r) / thermal_energy); };
  experiment.targets[0].g2 =
      tabulate([&](double r) { return shell_average(g2, 3, r - 0.01, r + 0.01); }, 0.02, 400, true);
  // The stand-in has no finite-size effect to correct.
  experiment.targets[0].particles = 500;
  return experiment;
}

inline Settings gas_settings(const std::string& terms =
                                 "[{form: power_law, epsilon: 3, exponent: 10}, {form: power_law, "
                                 "epsilon: -2.5, exponent: 5}]") {
  Settings settings;
  settings.experiments = {gas_experiment(1)};
  settings.potentials[0] = potential_from("{cutoff: 2.5, terms: " + terms + "}");
  settings.reselect = {false};
  // The stand-in measures no S.
  settings.objective.weight_s = 1e-12;
  return settings;
}

/// An inversion of the gas after its first iteration.
struct StartedGas {
  explicit StartedGas(const Settings& settings) : study(settings) { driver.iterate(state); }

  Study study;
  Problems problems{study};
  DiluteGas gas;
  Driver driver{problems, gas};
  InversionState state = driver.start();
};

inline InversionState invert_with(const Settings& settings, Executor& executor) {
  const Study study(settings);
  Problems problems(study);
  Driver driver(problems, executor);
  InversionState state = driver.start();
  while (state.status() == Status::running) driver.iterate(state);
  return state;
}

}  // namespace pairinv
