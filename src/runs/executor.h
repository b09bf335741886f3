// Batches of simulations, and what runs them.

#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "basis/basis_fits.h"
#include "sampling/chain/simulation.h"

namespace pairinv {

/// What is known of a task before it is built.
struct Listing {
  double cost = 0;  ///< estimated seconds
  /// Only the sum of the responses of a pool is wanted, so any of its results may carry them.
  std::size_t pool = 0;
  /// The earlier task from whose end this one goes on, and which nothing else starts from.
  std::optional<StreamKey> follows{};
};

/// Independent simulations. A task is built only when a worker is ready for it, so that start
/// configurations do not pile up, and results may arrive in any order.
struct Batch {
  StreamKey key;  ///< shared by the tasks, but for their index
  std::vector<Listing> listings;
  std::function<SimulationTask(std::size_t)> task;
  std::function<void(std::size_t, SimulationResult)> deliver;
  const char* purpose = "simulating";
};

/// Of a batch of simulations or of fits.
struct BatchProgress {
  const char* purpose;
  double done;  ///< the finished share of its cost
  double cost;
};

class Executor {
 public:
  virtual ~Executor() = default;
  /// Returns once every result has been delivered.
  virtual void run(const Batch& batch) = 0;
  /// The fits of a search, unless the caller is to make them. Adds their CPU time to `seconds`.
  virtual std::optional<std::vector<Basis>> fit(const BasisFits& /*fits*/,
                                                const std::vector<FitTask>& /*tasks*/,
                                                double& /*seconds*/) {
    return std::nullopt;
  }
  [[nodiscard]] virtual int workers() const = 0;
};

/// Runs the tasks one after another, on the calling thread.
class SerialExecutor : public Executor {
 public:
  void run(const Batch& batch) override {
    for (std::size_t i = 0; i < batch.listings.size(); ++i)
      batch.deliver(i, simulate(batch.task(i)));
  }
  [[nodiscard]] int workers() const override { return 1; }
};

}  // namespace pairinv
