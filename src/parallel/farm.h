// Rank 0's side. It hands out simulations and fits by a Schedule, and takes its own share. A
// process that is alone may stand for several ranks, which are then threads.
//
// If PAIRINV_TRACE names a file, the times of all tasks and of the master go there, so that a run
// can be replayed on other numbers of ranks.

#pragma once

#include <fstream>

#include "parallel/schedule.h"
#include "parallel/worker.h"
#include "runs/executor.h"

namespace pairinv {

struct FarmHooks {
  /// Called every millisecond or so during a batch. May throw, which cancels the tasks in flight.
  std::function<void(const BatchProgress&)> tick = [](const BatchProgress&) {};
  /// Called when a worker has been signalled to stop.
  std::function<void()> stop_requested = [] {};
};

/// How this process uses its cores.
struct Seats {
  int own_ranks = 1;  ///< above 1 only in a world of one
  int threads = 0;    ///< of each simulation; 0 leaves them to each rank
};

class Farm : public Executor {
 public:
  Farm(World& world, FarmHooks hooks, Seats seats);
  ~Farm() override;

  void run(const Batch& batch) override;
  std::optional<std::vector<Basis>> fit(const BasisFits& fits, const std::vector<FitTask>& tasks,
                                        double& seconds) override;
  [[nodiscard]] int ranks() const { return world_.size() + seats_.own_ranks - 1; }
  /// Among many ranks the master does not count, because all would wait for its task.
  [[nodiscard]] int workers() const override;

  /// The share of the ranks' time since the first batch that they spent on tasks.
  [[nodiscard]] double busy_fraction() const;
  /// Of all ranks since they started. It asks them, between batches; one that does not answer soon
  /// counts with its last answer.
  double cpu_seconds();

 private:
  struct Work {
    Tag tag;
    const char* purpose;
    std::vector<double> costs;
    std::function<std::string(std::size_t)> task;
    /// Returns the seconds that the task took.
    std::function<double(std::size_t, std::string)> deliver;
  };

  void dispatch(const Work& work);
  void collect(const Work& work, Schedule& schedule);
  /// Returns the bytes that were sent.
  std::size_t hand_out(const Work& work, const Schedule::Assignment& assignment);
  void post(int rank, Tag tag, std::string bytes = {});
  /// Waits for the first of them for at most so many seconds.
  std::optional<Envelope> own_answer(double seconds);
  /// The next answer to a task of this batch, if there is one within the wait.
  std::optional<Envelope> listen(Schedule& schedule, Backoff& backoff);
  void confirm_cancellation(const Envelope& answer);

  World& world_;
  FarmHooks hooks_;
  Seats seats_;
  std::deque<Worker> own_;            ///< the first ranks
  std::vector<bool> away_;            ///< by rank: it has not yet confirmed a cancellation
  std::vector<double> rank_seconds_;  ///< by rank: its CPU time at its last cancellation
  std::string search_;
  std::vector<bool> knows_search_;
  double first_start_ = 0;
  double busy_seconds_ = 0;
  std::ofstream trace_;
  double last_end_;
};

}  // namespace pairinv
