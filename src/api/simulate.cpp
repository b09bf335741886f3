// A simulation of a given potential as a job.

#include "api/configurations.h"
#include "api/job.h"
#include "api/typed_result.h"
#include "assessment/quantities.h"
#include "core/error.h"
#include "runs/forward.h"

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
                           const Log& log) {
  const Vector mean = ensemble.series.mean();
  const Vector error = ensemble.series.variance_of_mean().cwiseSqrt();
  const Diagnostics& diagnostics = ensemble.diagnostics;
  log.line(
      fmt::format("equilibration {} sweeps a chain; acceptance {:.2f}; correlation times {:.3g} "
                  "(energy) and {:.3g} (density) sweeps",
                  diagnostics.equilibration_sweeps, diagnostics.acceptance, diagnostics.energy_time,
                  diagnostics.density_time));
  const auto reading = [&](Observable observable, int row) {
    return reading_text(units, task.state.dimension, observable, mean[row], error[row]);
  };
  log.line(reading(Observable::energy, task.plan.energy_row()) + "; " +
           reading(Observable::pressure, task.plan.pressure_row()));
}

}  // namespace

Result run_simulation(const Call& call) {
  const CheckedInput& input = call.input;
  const Settings& settings = input.settings;
  const SimulationTask task = forward_task(settings);
  Log& log = call.log;
  Job job(call);
  InversionState& state = job.state;
  if (!job.resumed()) {
    state.chains = settings.chains > 0 ? settings.chains : job.executor().workers();
    job.save();
  }
  log.line(fmt::format("{} particles in a box of side {}; {} chain{} of {} sweeps; {}",
                       task.state.particles, length_text(input.units, task.state.box_length(), 6),
                       state.chains, state.chains == 1 ? "" : "s", settings.sweeps,
                       label(settings.channels, task.potentials)));
  log.begin_work(
      "sampling",
      static_cast<double>(settings.sweeps) * state.chains * CostModel(task).sampled_sweep(), 0,
      job.ranks());

  Effort effort;
  Results results;
  bool is_sampled = false;
  try {
    const Ensemble ensemble = run_forward(settings, job.executor(), state.chains, effort);
    job.close();
    results = job.write(
        [&] { return simulation_results(input, ensemble, effort, job.report(Status::done)); });
    is_sampled = true;
    if (task.process == Process::equilibrium)
      report_thermodynamics(input.units, task, ensemble, log);
    log.lines(results.warnings, "warning: ");
    add_configurations(input, {{task, ensemble, settings.experiments.front()}}, job, log, results);
  } catch (const Interrupted& reason) {
    job.close();
    if (!is_sampled)
      results = job.write([&] {
        return simulation_results(input, partial_ensemble(job.journal()), effort,
                                  job.report(Status::stopped));
      });
    job.conclude_early(reason, "resumes", effort);
    return typed_result(results, Status::stopped, input);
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
  return typed_result(results, Status::done, input);
}

}  // namespace pairinv
