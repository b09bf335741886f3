#include "api/log.h"

#include <fmt/format.h>
#include <algorithm>
#include <utility>

#include "core/clock.h"
#include "sampling/chain/cost_model.h"

namespace pairinv {

std::string clock_time(double seconds) {
  const long whole = std::lround(seconds);
  if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

void Log::begin_work(std::string name, double cost, double later_cost, int ranks) {
  work_ = std::move(name);
  work_cost_ = cost;
  later_cost_ = later_cost;
  earlier_batches_ = 0;
  batch_cost_ = 0;
  batch_done_ = 1;
  if (seconds_a_cost_ == 0) seconds_a_cost_ = CostModel::slowdown() / ranks;
}

void Log::progress(const BatchProgress& progress, double elapsed) {
  constexpr double least_interval = 0.2;
  const auto [purpose, done, batch_cost] = progress;
  const double now = wall_seconds();
  if (done < batch_done_) {
    earlier_batches_ += std::exchange(batch_cost_, batch_cost);
    batch_started_ = now;
  }
  batch_done_ = done;
  if (done > 0.999 && now > batch_started_ + least_interval)
    seconds_a_cost_ = (now - batch_started_) / batch_cost;
  if (!options_.on_progress || now < last_told_ + least_interval) return;
  last_told_ = now;

  // A few long tasks report seldom, so the clock fills in between them.
  const double share =
      std::max(done, std::min((now - batch_started_) / (seconds_a_cost_ * batch_cost), 0.98));
  const double total = std::max(work_cost_, earlier_batches_ + batch_cost);
  const double finished = earlier_batches_ + share * batch_cost;
  options_.on_progress({work_, purpose, finished / total, elapsed,
                        (total - finished + later_cost_) * seconds_a_cost_});
}

}  // namespace pairinv
