#pragma once

#include "inversion/runs/executor.h"

namespace pairinv {

struct JournalEntry {
  StreamKey key;
  double cost = 0;  ///< as planned; another release may plan another task under the same key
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
  [[nodiscard]] int workers() const override { return inner_.workers(); }

  std::vector<JournalEntry>& entries() { return entries_; }

 private:
  Executor& inner_;
  std::vector<JournalEntry> entries_;
  std::function<void()> on_entry_;
};

}  // namespace pairinv
