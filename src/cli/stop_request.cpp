#include "cli/stop_request.h"

#include <algorithm>
#include <atomic>
#include <csignal>

#include "cli/slurm.h"
#include "core/clock.h"
#include "core/error.h"

namespace pairinv {
namespace {

/// The margin before a limit is this share of it, up to so many seconds.
constexpr double margin_share = 0.1;
constexpr double largest_margin = 60;
/// A job's limit can change, but a site's controller should not be asked often.
constexpr double seconds_between_questions = 300;

std::atomic<int> received_signal = 0;

}  // namespace

StopRequest::StopRequest() : started_(wall_seconds()) {
  for (const int signal : {SIGTERM, SIGUSR1, SIGINT}) {
    std::signal(signal, [](int number) { received_signal = number; });
  }
}

void StopRequest::renew_slurm_limit() {
  if (const std::optional<double> left = ask_time_left()) slurm_limit_ = elapsed() + *left;
  next_question_ = elapsed() + seconds_between_questions;
}

std::optional<std::string> StopRequest::ask_slurm() {
  if (const std::optional<double> left = time_left_at_launch())
    slurm_limit_ = elapsed() + std::max(*left, 0.0);
  renew_slurm_limit();
  if (slurm_limit_ > 0 || !is_slurm_job()) return std::nullopt;
  return "squeue does not give this job's time limit, so the run cannot stop before it; set "
         "`walltime`";
}

void StopRequest::reserve(double seconds) { reserved_ = std::max(reserved_, seconds); }

bool StopRequest::signalled() { return received_signal != 0; }

double StopRequest::elapsed() const { return wall_seconds() - started_; }

bool StopRequest::is_near(double limit) const {
  return limit > 0 &&
         elapsed() > limit - std::min(margin_share * limit, largest_margin) - 2 * reserved_;
}

void StopRequest::check() {
  const int signal = received_signal;
  if (signal != 0)
    throw Interrupted(signal == SIGTERM  ? "received SIGTERM"
                      : signal == SIGINT ? "received SIGINT"
                                         : "received SIGUSR1");
  if (forwarded_) throw Interrupted("a worker received a signal");
  if (is_near(walltime_)) throw Interrupted("the walltime is nearly used");
  if (is_near(slurm_limit_) || elapsed() > next_question_) renew_slurm_limit();
  if (is_near(slurm_limit_)) throw Interrupted("SLURM's time limit is near");
}

}  // namespace pairinv
