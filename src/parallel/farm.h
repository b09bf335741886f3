#pragma once

#include <atomic>
#include <future>

#include "inversion/runs/executor.h"
#include "parallel/world.h"

namespace pairinv {

using Simulate = std::function<SimulationResult(const SimulationTask&, const std::atomic<bool>*)>;

/// One simulation on a thread of its own, so that the rank's main thread can keep listening.
class Slot {
 public:
  explicit Slot(Simulate simulate) : simulate_(std::move(simulate)) {}
  ~Slot() { cancel(); }

  void start(SimulationTask task);
  [[nodiscard]] bool busy() const { return running_.valid(); }
  /// Sleeps for at most `seconds`, and says whether take() would return at once.
  bool wait(double seconds);
  SimulationResult take() { return running_.get(); }
  void cancel();

 private:
  Simulate simulate_;
  std::atomic<bool> cancelled_ = false;
  std::future<SimulationResult> running_;
};

struct FarmHooks {
  /// Called every millisecond or so with the finished share of the batch's cost. May throw, which
  /// cancels the simulations in flight.
  std::function<void(double done, double batch_cost)> tick = [](double, double) {};
  /// Called when a worker has been signalled to stop.
  std::function<void()> stop_requested = [] {};
};

/// Rank 0's side. It hands out tasks, longest first, as ranks fall idle, and takes its own share.
class Farm : public Executor {
 public:
  Farm(const World& world, FarmHooks hooks, Simulate simulate = pairinv::simulate);

  void run(const Batch& batch) override;
  [[nodiscard]] int workers() const override { return world_.size(); }

  /// The share of the ranks' time since the first batch that they spent on tasks.
  [[nodiscard]] double busy_fraction() const;

 private:
  void dispatch(const Batch& batch);
  void cancel_all();

  const World& world_;
  FarmHooks hooks_;
  Slot own_;
  std::vector<std::optional<std::size_t>> assigned_;  ///< by rank
  double first_start_ = 0;
  double busy_seconds_ = 0;
};

/// Rank 0 must call this once, whatever became of the run.
void release_workers(const World& world);

/// The other ranks' side. Returns when rank 0 releases them.
void serve(const World& world, const std::function<bool()>& stop_signalled,
           Simulate simulate = pairinv::simulate);

}  // namespace pairinv
