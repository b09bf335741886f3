// An inversion as a job: it is resumed, logged and saved about each iteration of the loop.

#include "api/configurations.h"
#include "api/job.h"
#include "api/log_lines.h"
#include "api/typed_result.h"
#include "core/clock.h"
#include "core/error.h"
#include "core/watch.h"
#include "inversion/loop/adaptation.h"
#include "inversion/loop/driver.h"
#include "io/hdf5_group.h"
#include "study/estimate.h"

namespace pairinv {
namespace {

void announce_work(const InversionState& state, const Problem& problem, double expected_seconds,
                   int ranks, Log& log) {
  double cost = 0;
  for (std::size_t e = 0; e < problem.boxes.size(); ++e)
    cost += static_cast<double>(state.experiments[e].sweeps) *
            problem.boxes[e].cost(state.candidate).sampled_sweep();
  const bool last = state.phase == Phase::confirmation;
  log.begin_work(
      last ? "final simulation" : fmt::format("iteration {}", state.records.size()), cost,
      last
          ? 0
          : std::max((expected_seconds - state.effort.cpu_seconds()) / CostModel::slowdown() - cost,
                     cost),
      ranks);
}

std::vector<FrameOrigin> frame_origins(const Problem& problem, const InversionState& state) {
  std::vector<FrameOrigin> origins;
  origins.reserve(problem.boxes.size());
  for (std::size_t e = 0; e < problem.boxes.size(); ++e)
    origins.push_back({problem.boxes[e].task(state.potentials()), state.experiments[e].ensemble,
                       problem.boxes[e].experiment});
  return origins;
}

class Inversion {
 public:
  /// Whatever can refuse the input comes before the output folder is touched.
  explicit Inversion(const Call& call)
      : call_(call),
        study_(call.input.settings),
        problems_(study_),
        first_(problems_[problems_.first_particles()]),
        job_(call),
        driver_(problems_, job_.executor()) {}

  Result run() {
    call_.log.lines(problem_lines(first_, call_.input.units));
    job_.resumed() ? resume() : start();
    log_stages();
    Results results;
    try {
      descend();
      job_.close();
      results = job_.write([&] {
        assessment_ = assess(problems_[state_.particles()], state_);
        return results_as(job_.report(state_.status()), &*assessment_);
      });
    } catch (const Interrupted& reason) {
      job_.close();
      results = job_.write([&] { return results_as(job_.report(Status::stopped)); });
      job_.conclude_early(reason, "resumes", state_.effort);
      return typed(results, Status::stopped);
    } catch (const std::exception& error) {
      job_.record_failure(error, [&](const JobReport& report) { return results_as(report); });
      throw;
    }
    return finish(std::move(results));
  }

 private:
  void start() {
    const double set_up = thread_seconds() - call_.begun;
    job_.commit(driver_.start());
    state_.effort.add_master(set_up);
  }

  void resume() {
    if (job_.is_read_alike() && has_same_bins(problems_, state_) &&
        (job_.stored_version() == format_version || has_same_target(problems_, state_))) {
      const bool is_adapted = adapt_to_release(problems_, state_);
      if (adapt_to_budget(problems_, state_) || is_adapted) job_.journal().clear();
      stages_logged_ = state_.stages.size();
      return;
    }
    const fs::path& folder = job_.folder()->path();
    job_.folder()->claim({"result.earlier.h5"});
    if (fs::exists(folder / "result.h5"))
      write_atomically(folder / "result.earlier.h5", stored_bytes(folder / "result.h5"));
    call_.log.line(
        "note: an earlier release read, corrected or binned this target in another way, so the run "
        "starts again; result.earlier.h5 keeps what it had found");
    job_.commit(restarted(study_.settings, state_, driver_.start()));
  }

  void descend() {
    const double expected_seconds =
        estimate_cost(first_, problems_[problems_.final_particles()], state_.candidate).cpu_seconds;
    for (double next_write = 0; state_.status() == Status::running;) {
      announce_work(state_, problems_[state_.particles()], expected_seconds, job_.ranks(),
                    call_.log);
      InversionState next = state_;
      driver_.iterate(next);
      job_.commit(std::move(next));
      const Watch unwatched({});
      const Decision decision = report_iteration();
      if (state_.status() != Status::running) return;
      if (decision == Decision::stop) throw Interrupted("the callback asked for it");
      // Writing takes at most 2 % of the time.
      if (const double now = wall_seconds(); job_.folder() && now >= next_write) {
        job_.write([&] { return results_as(job_.report(Status::running)); });
        next_write = now + 50 * (wall_seconds() - now);
      }
    }
  }

  Decision report_iteration() {
    const std::size_t number = state_.records.size() - 1;
    const Record& record = state_.records[number];
    call_.log.line(record_line(problems_[record.particles()], record, number, call_.input.units,
                               call_.stop.elapsed()));
    log_stages();
    const auto& callback = call_.options.on_iteration;
    return callback ? callback(typed_iteration(study_.settings.channels, state_, number))
                    : Decision::go_on;
  }

  void log_stages() {
    for (; stages_logged_ < state_.stages.size(); ++stages_logged_) {
      const Stage& stage = state_.stages[stages_logged_];
      call_.log.line(fmt::format("stage {}: {} ({})", stages_logged_, stage.basis, stage.reason));
    }
  }

  Result finish(Results results) {
    try {
      add_configurations(call_.input, frame_origins(problems_[state_.particles()], state_), job_,
                         call_.log, results);
    } catch (const Interrupted& reason) {
      job_.conclude_early(reason, "draws the frames", state_.effort);
      return typed(results, Status::stopped);
    }
    const Doubts& doubts = assessment_->doubts;
    call_.log.line("potential: " + label(study_.settings.channels, state_.result().potentials));
    call_.log.line(std::string("verdict: ") + verdict_name(doubts.verdict()));
    call_.log.lines(results.verdict_reasons, "  ");
    job_.conclude(verdict_line(study_.settings, state_, doubts), state_.effort);
    return typed(results, state_.status());
  }

  Results results_as(const JobReport& report, const Assessment* assessment = nullptr) {
    return inversion_results(call_.input, problems_, state_, report, assessment);
  }

  [[nodiscard]] Result typed(const Results& results, Status status) const {
    Result result = typed_result(results, status, call_.input);
    for (std::size_t i = 0; i < state_.records.size(); ++i)
      result.iterations.push_back(typed_iteration(study_.settings.channels, state_, i));
    return result;
  }

  const Call& call_;
  Study study_;
  Problems problems_;
  const Problem& first_;
  Job job_;
  InversionState& state_ = job_.state;
  Driver driver_;
  std::size_t stages_logged_ = 0;
  std::optional<Assessment> assessment_;
};

}  // namespace

Result run_inversion(const Call& call) {
  call.log.lines(theory_lines(call.input.settings));
  return Inversion(call).run();
}

}  // namespace pairinv
