#include "cli/commands.h"
#include "cli/configurations.h"
#include "cli/job.h"
#include "core/error.h"
#include "inversion/runs/forward.h"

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

void report_thermodynamics(const SimulationTask& task, const Ensemble& ensemble, Console& console) {
  const Vector mean = ensemble.series.mean();
  const Vector error = ensemble.series.variance_of_mean().cwiseSqrt();
  const Diagnostics& diagnostics = ensemble.diagnostics;
  console.line(
      fmt::format("equilibration {} sweeps a chain; acceptance {:.2f}; correlation times {:.3g} "
                  "(energy) and {:.3g} (density) sweeps",
                  diagnostics.equilibration_sweeps, diagnostics.acceptance, diagnostics.energy_time,
                  diagnostics.density_time));
  console.line(fmt::format("energy per particle {:.7g} +- {:.2g}; pressure {:.7g} +- {:.2g}",
                           mean[task.plan.energy_row()], error[task.plan.energy_row()],
                           mean[task.plan.pressure_row()], error[task.plan.pressure_row()]));
  if (!diagnostics.equilibrated)
    console.line(
        "warning: a chain was still drifting when sampling began; raise sampling.equilibration");
  if (static_cast<double>(ensemble.sweeps) < 50 * ensemble.relaxation()) {
    console.line(
        "warning: the run is shorter than 50 correlation times, so its errors are unsure; raise "
        "sampling.sweeps");
  }
  if (diagnostics.largest_mode > std::max(0.05 * task.state.particles, 30.0)) {
    console.line(
        "warning: one density wave grows with N: the system has frozen, collapsed or separated, or "
        "is near a critical point");
  }
}

}  // namespace

int run_simulate(const Input& input, bool fresh, World& world, StopRequest& stop) {
  const Settings& settings = input.settings;
  const SimulationTask task = forward_task(settings);
  Console console;
  Job job(input, fresh, world, stop, console);
  InversionState& state = job.state;
  if (!job.resumed()) {
    state.chains = settings.chains > 0 ? settings.chains : job.executor().workers();
    job.save();
  }
  console.line(fmt::format("{} particles in a box of side {:.6g}; {} chain{} of {} sweeps; {}",
                           task.state.particles, task.state.box_length(), state.chains,
                           state.chains == 1 ? "" : "s", settings.sweeps,
                           label(settings.channels, task.potentials)));
  console.begin_work(
      "sampling",
      static_cast<double>(settings.sweeps) * state.chains * CostModel(task).sampled_sweep(), 0,
      world.size());

  Effort effort;
  bool is_sampled = false;
  try {
    const Ensemble ensemble = run_forward(settings, job.executor(), state.chains, effort);
    job.save();
    Results results =
        job.write([&] { return simulation_results(input, ensemble, effort, job.report("done")); });
    is_sampled = true;
    if (task.process == Process::equilibrium) report_thermodynamics(task, ensemble, console);
    add_configurations(input, {{task, ensemble, settings.experiments.front()}}, job, console,
                       results);
  } catch (const Interrupted& reason) {
    job.save();
    if (!is_sampled)
      job.write([&] {
        return simulation_results(input, partial_ensemble(job.journal()), effort,
                                  job.report("stopped"));
      });
    job.conclude(fmt::format("stopped: {}; the same command resumes", reason.what()), effort);
    return exit_stopped;
  }
  job.conclude("done", effort);
  return exit_done;
}

}  // namespace pairinv
