// Does a rank's tasks in their order, on a thread of their own, so that the rank can keep
// listening.

#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <future>

#include "parallel/message.h"
#include "parallel/world.h"

namespace pairinv {

/// Waits lengthen while nothing happens: quick to answer, and idle at almost no cost.
class Backoff {
 public:
  void reset() { seconds_ = shortest; }
  double next() { return seconds_ = std::min(1.5 * seconds_, 1e-3); }

 private:
  static constexpr double shortest = 2e-5;
  double seconds_ = shortest;
};

class Worker {
 public:
  ~Worker() { cancel(); }

  /// Takes a message with the tag `simulation`, `search`, `fit` or `cancel`.
  void take(Tag tag, std::string bytes);
  /// Sleeps for at most `seconds`. Returns the answer to the oldest task, if that has ended.
  std::optional<Envelope> wait(double seconds);
  [[nodiscard]] bool busy() const { return running_.valid(); }

 private:
  void cancel();
  void start_next();

  std::deque<Envelope> queue_;
  BasisFits search_;
  std::atomic<bool> cancelled_ = false;
  std::future<std::string> running_;
};

/// The life of every rank but the first. Returns when that one releases it.
Farewell serve(World& world, const std::function<bool()>& stop_signalled);

/// Rank 0 must call this once, whatever became of the run. Returns the ranks that do not answer;
/// MPI would wait for them for ever.
std::vector<int> release_workers(World& world, const Farewell& farewell);

}  // namespace pairinv
