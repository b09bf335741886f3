#include "inversion/runs/journal.h"

#include <algorithm>
#include <cmath>

namespace pairinv {

void JournalingExecutor::run(const Batch& batch) {
  constexpr double cost_rounding = 1e-9;  // compilers may round a planned cost differently
  const auto in_batch = [&](const JournalEntry& entry) {
    StreamKey key = entry.key;
    key.task = batch.key.task;
    return key == batch.key && entry.key.task < batch.costs.size();
  };
  const auto is_foreign = [&](const JournalEntry& entry) {
    return in_batch(entry) &&
           std::abs(entry.cost - batch.costs[entry.key.task]) > cost_rounding * entry.cost;
  };
  if (std::any_of(entries_.begin(), entries_.end(), is_foreign)) entries_.clear();

  std::vector<bool> done(batch.costs.size());
  for (const JournalEntry& entry : entries_) {
    if (!in_batch(entry)) continue;
    done[entry.key.task] = true;
    batch.deliver(entry.key.task, entry.result);
  }
  std::vector<std::size_t> missing;
  Batch rest{batch.key,
             {},
             [&](std::size_t i) { return batch.task(missing[i]); },
             [&](std::size_t i, SimulationResult result) {
               StreamKey key = batch.key;
               key.task = missing[i];
               entries_.push_back({key, batch.costs[missing[i]], result});
               batch.deliver(missing[i], std::move(result));
               on_entry_();
             }};
  for (std::size_t i = 0; i < done.size(); ++i) {
    if (done[i]) continue;
    missing.push_back(i);
    rest.costs.push_back(batch.costs[i]);
  }
  if (missing.empty()) return;
  inner_.run(rest);

  // The configurations of a finished batch supersede those that it started from.
  const auto has_configuration = [&](const JournalEntry& entry) {
    return in_batch(entry) && !entry.result.end.positions.empty();
  };
  if (std::none_of(entries_.begin(), entries_.end(), has_configuration)) return;
  for (JournalEntry& entry : entries_) {
    if (!in_batch(entry)) entry.result.end.positions = std::vector<Point>();
  }
}

}  // namespace pairinv
