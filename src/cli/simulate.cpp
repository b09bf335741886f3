#include "cli/commands.h"
#include "cli/configurations.h"
#include "cli/job.h"
#include "core/error.h"
#include "inversion/runs/forward.h"
#include "io/results/quantities.h"

namespace pairinv {
namespace {

/// The blocks that an unfinished run has completed.
Ensemble partial_ensemble(const std::vector<JournalEntry>& journal) {
  Ensemble ensemble;
  for (const JournalEntry& entry : journal) {
    if (entry.result.has_paused()) continue;
    const Matrix& blocks = entry.result.blocks;
    Matrix& all = ensemble.series.blocks;
    all.conservativeResize(blocks.rows(), all.cols() + blocks.cols());
    all.rightCols(blocks.cols()) = blocks;
    ensemble.sweeps +=
        entry.result.diagnostics.sweeps - entry.result.diagnostics.equilibration_sweeps;
    ensemble.diagnostics = entry.result.diagnostics;
  }
  return ensemble;
}

void report_thermodynamics(const Units& units, const SimulationTask& task, const Ensemble& ensemble,
                           Console& console) {
  const Vector mean = ensemble.series.mean();
  const Vector error = ensemble.series.variance_of_mean().cwiseSqrt();
  const Diagnostics& diagnostics = ensemble.diagnostics;
  console.line(
      fmt::format("equilibration {} sweeps a chain; acceptance {:.2f}; correlation times {:.3g} "
                  "(energy) and {:.3g} (density) sweeps",
                  diagnostics.equilibration_sweeps, diagnostics.acceptance, diagnostics.energy_time,
                  diagnostics.density_time));
  const auto reading = [&](Observable observable, int row) {
    return reading_text(units, task.state.dimension, observable, mean[row], error[row]);
  };
  console.line(reading(Observable::energy, task.plan.energy_row()) + "; " +
               reading(Observable::pressure, task.plan.pressure_row()));
}

}  // namespace

int run_simulate(const Input& input, bool fresh, World& world, StopRequest& stop) {
  const Settings& settings = input.settings;
  const SimulationTask task = forward_task(settings);
  Console console(input.units);
  Job job(input, fresh, world, stop, console);
  InversionState& state = job.state;
  if (!job.resumed()) {
    state.chains = settings.chains > 0 ? settings.chains : job.executor().workers();
    job.save();
  }
  console.line(fmt::format(
      "{} particles in a box of side {}; {} chain{} of {} sweeps; {}", task.state.particles,
      length_text(input.units, task.state.box_length(), 6), state.chains,
      state.chains == 1 ? "" : "s", settings.sweeps, label(settings.channels, task.potentials)));
  console.begin_work(
      "sampling",
      static_cast<double>(settings.sweeps) * state.chains * CostModel(task).sampled_sweep(), 0,
      world.size());

  Effort effort;
  bool is_sampled = false;
  try {
    const Ensemble ensemble = run_forward(settings, job.executor(), state.chains, effort);
    job.close();
    Results results =
        job.write([&] { return simulation_results(input, ensemble, effort, job.report("done")); });
    is_sampled = true;
    if (task.process == Process::equilibrium)
      report_thermodynamics(input.units, task, ensemble, console);
    console.warn(results.warnings);
    add_configurations(input, {{task, ensemble, settings.experiments.front()}}, job, console,
                       results);
  } catch (const Interrupted& reason) {
    job.close();
    if (!is_sampled)
      job.write([&] {
        return simulation_results(input, partial_ensemble(job.journal()), effort,
                                  job.report("stopped"));
      });
    job.conclude(fmt::format("stopped: {}; the same command resumes", reason.what()), effort);
    return exit_stopped;
  } catch (const InputError&) {
    throw;
  } catch (const std::exception& error) {
    if (!is_sampled)
      job.record_failure(error, [&](const JobReport& report) {
        return simulation_results(input, partial_ensemble(job.journal()), effort, report);
      });
    throw;
  }
  job.conclude("done", effort);
  return exit_done;
}

}  // namespace pairinv
