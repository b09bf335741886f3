#include "cli/commands.h"
#include "cli/job.h"
#include "core/clock.h"
#include "core/error.h"
#include "inversion/driver.h"
#include "inversion/study/estimate.h"

namespace pairinv {
namespace {

std::string verdict(const InversionState& state) {
  const Misfit& misfit = state.history[state.best].misfit;
  if (state.status == Status::out_of_budget)
    return "budget exhausted: raise optimizer.max_iterations or max_cpu_seconds, and the same "
           "command continues";
  if (state.status == Status::stalled && state.matches_pressure())
    return "stalled: no potential of this basis has both the pressure and the structure";
  if (state.status == Status::stalled) {
    return misfit.psi.value < 3 * misfit.psi.floor()
               ? "stalled: what is left is noise, and the tolerance lies below it"
               : "stalled: no potential of this basis comes closer to the target";
  }
  if (state.budget.tolerance > 0) return "converged: psi is below the tolerance";
  if (state.matches_pressure())
    return "converged: the pressure is met; summary.yaml gives its cost in psi";
  return misfit.psi.value < 3 * misfit.psi.floor() ? "converged: what is left is noise"
                                                   : "converged: what is left is an error of the "
                                                     "target, or beyond the reach of this basis";
}

void announce_work(const InversionState& state, const Problem& problem, double expected_seconds,
                   int ranks, Console& console) {
  const double cost =
      static_cast<double>(state.sweeps) * problem.cost(state.candidate).sampled_sweep();
  const bool last = state.closing != Status::running;
  console.begin_work(
      last ? "final simulation" : fmt::format("iteration {}", state.history.size()), cost,
      last ? 0 : std::max(expected_seconds - state.effort.simulation_seconds - cost, cost), ranks);
}

}  // namespace

int run_invert(const Input& input, bool fresh, const World& world, StopRequest& stop) {
  // Whatever can refuse the input comes before the output folder is touched.
  const Setup setup(input.settings);
  Problems problems(setup);
  const Problem& first = problems.in_box(setup.first_particles);
  Console console;
  Job job(input, fresh, world, stop, console);
  Driver driver(problems, job.executor());
  console.describe_setup(first);
  InversionState& state = job.state;
  const auto write = [&](const char* status) {
    job.write(inversion_results(input, problems, state, job.report(status)));
  };
  if (job.resumed()) {
    if (driver.resume(state)) job.journal().clear();
    console.skip(state);
  } else {
    job.commit(driver.start());
    console.report(state, stop.elapsed());
  }
  const double expected_seconds =
      estimate_cost(first, problems.in_box(setup.final_particles), state.candidate).cpu_seconds;

  try {
    for (double next_write = 0; state.status == Status::running;) {
      announce_work(state, problems.in_box(state.particles), expected_seconds, world.size(),
                    console);
      InversionState next = state;
      driver.iterate(next);
      job.commit(std::move(next));
      console.report(state, stop.elapsed(), input.settings.pressure.has_value());
      if (const double now = wall_seconds(); now >= next_write && state.status == Status::running) {
        write("running");
        next_write = now + 50 * (wall_seconds() - now);
      }
    }
  } catch (const Interrupted& reason) {
    job.save();
    write("stopped");
    job.conclude(fmt::format("stopped: {}; the same command resumes", reason.what()));
    return exit_stopped;
  }
  write(status_name(state.status));
  console.line("potential: " +
               label(input.settings.channels, state.history[state.best].potentials));
  job.conclude(verdict(state));
  return state.status == Status::converged ? exit_done : exit_short;
}

}  // namespace pairinv
