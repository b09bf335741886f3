#include "api/stop_request.h"

#include <algorithm>
#include <utility>

#include "api/slurm.h"
#include "core/clock.h"
#include "core/error.h"

namespace pairinv {
namespace {

/// The margin before a limit is this share of it, up to so many seconds.
constexpr double margin_share = 0.1;
constexpr double largest_margin = 60;
/// A job's limit can change, but a site's controller should not be asked often.
constexpr double seconds_between_questions = 300;

}  // namespace

StopRequest::StopRequest(std::function<std::string()> reason)
    : reason_(std::move(reason)), started_(wall_seconds()) {}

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

double StopRequest::elapsed() const { return wall_seconds() - started_; }

bool StopRequest::is_near(double limit) const {
  return limit > 0 &&
         elapsed() > limit - std::min(margin_share * limit, largest_margin) - 2 * reserved_;
}

void StopRequest::check() {
  if (const std::string reason = reason_ ? reason_() : ""; !reason.empty())
    throw Interrupted(reason);
  if (forwarded_) throw Interrupted("a worker received a signal");
  if (is_near(walltime_)) throw Interrupted("the walltime is nearly used");
  if (is_near(slurm_limit_) || elapsed() > next_question_) renew_slurm_limit();
  if (is_near(slurm_limit_)) throw Interrupted("SLURM's time limit is near");
}

}  // namespace pairinv
