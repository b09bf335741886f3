// The finished simulations of the iteration under way.

#pragma once

#include "runs/executor.h"

namespace pairinv {

struct JournalEntry {
  StreamKey key;
  /// Another release, or another budget, may plan another task under the same key. Formats 1 to 3
  /// have none, so their tasks are run again.
  std::uint64_t digest = 0;
  SimulationResult result;
};

/// Remembers the simulations of the iteration under way. An iteration is a pure function of the
/// state and of these results, so a resumed run replays it and simulates only what is missing.
class JournalingExecutor : public Executor {
 public:
  JournalingExecutor(Executor& inner, std::vector<JournalEntry> entries,
                     std::function<void()> on_entry)
      : inner_(inner), entries_(std::move(entries)), on_entry_(std::move(on_entry)) {}

  void run(const Batch& batch) override;
  std::optional<std::vector<Basis>> fit(const BasisFits& fits, const std::vector<FitTask>& tasks,
                                        double& seconds) override {
    return inner_.fit(fits, tasks, seconds);
  }
  [[nodiscard]] int workers() const override { return inner_.workers(); }

  std::vector<JournalEntry>& entries() { return entries_; }
  [[nodiscard]] const std::vector<JournalEntry>& entries() const { return entries_; }

 private:
  /// Delivers what the journal holds of the batch, and returns which tasks those are.
  std::vector<bool> replay(const Batch& batch);

  Executor& inner_;
  std::vector<JournalEntry> entries_;
  std::function<void()> on_entry_;
};

}  // namespace pairinv
