#include "parallel/schedule.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace pairinv {
namespace {

/// A task is overdue after so many times what its like have taken, and so many seconds more.
constexpr double overdue_factor = 2;
constexpr double overdue_margin = 1;
/// Until a task has ended, the estimates may be so many times too low.
constexpr double unknown_slowness = 5;

template <class T>
T take_last(std::vector<T>& items) {
  const T last = items.back();
  items.pop_back();
  return last;
}

}  // namespace

Schedule::Schedule(std::vector<double> costs, const std::vector<bool>& away)
    : costs_(std::move(costs)),
      waiting_(costs_.size()),
      done_(costs_.size()),
      handed_out_(costs_.size()),
      missing_(costs_.size()),
      ranks_(away.size()),
      total_cost_(std::reduce(costs_.begin(), costs_.end())) {
  std::iota(waiting_.rbegin(), waiting_.rend(), 0);
  std::ranges::stable_sort(waiting_, {}, [&](std::size_t task) { return costs_[task]; });
  // The master has other work, so its turn comes last.
  for (int rank = 0; rank < std::ssize(away); ++rank) {
    if (!away[rank]) idle_.push_back(rank);
  }
  if (!idle_.empty()) std::reverse(idle_.begin() + 1, idle_.end());
}

Schedule::Assignment Schedule::assign(int rank, std::size_t task, double now) {
  Rank& one = ranks_[rank];
  if (one.tasks.empty()) {
    one.since = now;
    single_.push_back(rank);
  }
  one.tasks.push_back(task);
  handed_out_[task] = now;
  return {rank, task};
}

double Schedule::patience(std::size_t task) const {
  const double slowness =
      finished_cost_ > 0 ? finished_seconds_ / finished_cost_ : unknown_slowness;
  return overdue_factor * slowness * costs_[task] + overdue_margin;
}

std::optional<std::size_t> Schedule::overdue(double now) const {
  for (const Rank& rank : ranks_) {
    if (rank.tasks.empty() || now < rank.since + patience(rank.tasks.front())) continue;
    for (const std::size_t task : rank.tasks) {
      if (!done_[task] && now > handed_out_[task] + patience(task)) return task;
    }
  }
  return std::nullopt;
}

std::optional<Schedule::Assignment> Schedule::next(double now) {
  if (!idle_.empty()) {
    const std::optional<std::size_t> task = waiting_.empty() ? overdue(now) : take_last(waiting_);
    if (task) return assign(take_last(idle_), *task, now);
  }
  // Near the end, a task that waits behind a long one would leave other ranks idle.
  while (waiting_.size() > ranks_.size() && !single_.empty()) {
    if (const int rank = take_last(single_); ranks_[rank].tasks.size() == 1)
      return assign(rank, take_last(waiting_), now);
  }
  return std::nullopt;
}

std::optional<std::size_t> Schedule::answer(int rank, double now) {
  Rank& one = ranks_[rank];
  const std::size_t task = one.tasks.front();
  one.tasks.pop_front();
  const double seconds = now - std::exchange(one.since, now);
  (one.tasks.empty() ? idle_ : single_).push_back(rank);
  if (done_[task]) return std::nullopt;
  done_[task] = true;
  --missing_;
  finished_cost_ += costs_[task];
  finished_seconds_ += seconds;
  return task;
}

}  // namespace pairinv
