#include "cli/commands.h"
#include "cli/configurations.h"
#include "cli/job.h"
#include "cli/log_lines.h"
#include "core/clock.h"
#include "core/error.h"
#include "core/watch.h"
#include "inversion/adaptation.h"
#include "inversion/driver.h"
#include "inversion/study/estimate.h"
#include "io/hdf5_group.h"

namespace pairinv {
namespace {

void announce_work(const InversionState& state, const Problem& problem, double expected_seconds,
                   int ranks, Console& console) {
  double cost = 0;
  for (std::size_t e = 0; e < problem.boxes.size(); ++e)
    cost += static_cast<double>(state.experiments[e].sweeps) *
            problem.boxes[e].cost(state.candidate).sampled_sweep();
  const bool last = state.phase == Phase::confirmation;
  console.begin_work(
      last ? "final simulation" : fmt::format("iteration {}", state.history.size()), cost,
      last
          ? 0
          : std::max((expected_seconds - state.effort.cpu_seconds()) / CostModel::slowdown() - cost,
                     cost),
      ranks);
}

void resume(Job& job, Problems& problems, Driver& driver, Console& console) {
  InversionState& state = job.state;
  if (!job.is_read_alike() || !has_same_bins(problems, state) ||
      (job.stored_version() < format_version && !has_same_target(problems, state))) {
    const fs::path& folder = job.folder().path();
    job.folder().claim({"result.earlier.h5"});
    if (fs::exists(folder / "result.h5"))
      write_atomically(folder / "result.earlier.h5", stored_bytes(folder / "result.h5"));
    console.line(
        "note: an earlier release read, corrected or binned this target in another way, so the run "
        "starts again; result.earlier.h5 keeps what it had found");
    job.commit(driver.restart(state));
    return;
  }
  const bool is_adapted = adapt_to_release(problems, state);
  if (driver.resume(state) || is_adapted) job.journal().clear();
  console.skip(state);
}

std::vector<FrameOrigin> frame_origins(const Problem& problem, const InversionState& state) {
  std::vector<FrameOrigin> origins;
  origins.reserve(problem.boxes.size());
  for (std::size_t e = 0; e < problem.boxes.size(); ++e)
    origins.push_back({problem.boxes[e].task(state.potentials()), state.experiments[e].ensemble,
                       problem.boxes[e].experiment});
  return origins;
}

}  // namespace

int run_invert(const Input& input, bool fresh, World& world, StopRequest& stop) {
  // Whatever can refuse the input comes before the output folder is touched.
  Console console(input.units);
  console.announce_theory(input.settings);
  const Study study(input.settings);
  Problems problems(study);
  const Problem& first = problems[problems.first_particles()];
  Job job(input, fresh, world, stop, console);
  Driver driver(problems, job.executor());
  console.describe(first);
  InversionState& state = job.state;
  const auto write = [&](const char* status) {
    return job.write([&] { return inversion_results(input, problems, state, job.report(status)); });
  };
  if (job.resumed()) {
    resume(job, problems, driver, console);
  } else {
    const double set_up = thread_seconds();
    job.commit(driver.start());
    state.effort.add_master(set_up);
  }
  console.report(problems, state, stop.elapsed());

  Results results;
  try {
    const double expected_seconds =
        estimate_cost(first, problems[problems.final_particles()], state.candidate).cpu_seconds;
    for (double next_write = 0; state.status() == Status::running;) {
      announce_work(state, problems[state.particles()], expected_seconds, world.size(), console);
      InversionState next = state;
      driver.iterate(next);
      job.commit(std::move(next));
      const Watch unwatched({});
      console.report(problems, state, stop.elapsed());
      if (const double now = wall_seconds();
          now >= next_write && state.status() == Status::running) {
        write("running");
        next_write = now + 50 * (wall_seconds() - now);
      }
    }
    job.close();
    results = write(status_name(state.status()));
  } catch (const Interrupted& reason) {
    job.close();
    write("stopped");
    job.conclude(fmt::format("stopped: {}; the same command resumes", reason.what()), state.effort);
    return exit_stopped;
  } catch (const std::exception& error) {
    job.record_failure(error, [&](const JobReport& report) {
      return inversion_results(input, problems, state, report);
    });
    throw;
  }

  try {
    add_configurations(input, frame_origins(problems[state.particles()], state), job, console,
                       results);
  } catch (const Interrupted& reason) {
    job.conclude(fmt::format("stopped: {}; the same command draws the frames", reason.what()),
                 state.effort);
    return exit_stopped;
  }
  console.line("potential: " +
               label(input.settings.channels, state.history[state.best].potentials));
  console.line(std::string("verdict: ") + verdict_name(results.doubts.verdict()));
  for (const std::string& reason : results.verdict_reasons) console.line("  " + reason);
  job.conclude(verdict_line(input.settings, state, results.doubts), state.effort);
  return state.status() == Status::converged ? exit_done : exit_short;
}

}  // namespace pairinv
