#pragma once

#include <functional>
#include <vector>

#include "sampling/simulation.h"

namespace pairinv {

/// Independent simulations. A task is built only when a worker is ready for it, so that start
/// configurations do not pile up, and results may arrive in any order.
struct Batch {
  StreamKey key;              ///< shared by the tasks, but for their index
  std::vector<double> costs;  ///< estimated seconds, one a task
  std::function<SimulationTask(std::size_t)> task;
  std::function<void(std::size_t, SimulationResult)> deliver;
};

class Executor {
 public:
  virtual ~Executor() = default;
  /// Returns once every result has been delivered.
  virtual void run(const Batch& batch) = 0;
  [[nodiscard]] virtual int workers() const = 0;
};

/// Runs the tasks one after another, on the calling thread.
class SerialExecutor : public Executor {
 public:
  void run(const Batch& batch) override {
    for (std::size_t i = 0; i < batch.costs.size(); ++i) batch.deliver(i, simulate(batch.task(i)));
  }
  [[nodiscard]] int workers() const override { return 1; }
};

}  // namespace pairinv
