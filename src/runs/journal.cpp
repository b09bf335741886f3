#include "runs/journal.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "runs/digest.h"

namespace pairinv {
namespace {

bool is_in(const Batch& batch, const JournalEntry& entry) {
  StreamKey key = entry.key;
  key.task = batch.key.task;
  return key == batch.key && entry.key.task < batch.listings.size();
}

bool has_same_task(const Batch& batch, const JournalEntry& entry) {
  SimulationTask task = batch.task(entry.key.task);
  return digest_of(task) == entry.digest;
}

}  // namespace

std::vector<bool> JournalingExecutor::replay(const Batch& batch) {
  const auto is_foreign = [&](const JournalEntry& entry) {
    return is_in(batch, entry) && !has_same_task(batch, entry);
  };
  // What followed a foreign task is foreign too.
  if (std::ranges::any_of(entries_, is_foreign))
    std::erase_if(entries_,
                  [&](const JournalEntry& entry) { return entry.key.batch >= batch.key.batch; });
  std::vector<bool> done(batch.listings.size());
  for (const JournalEntry& entry : entries_) {
    if (!is_in(batch, entry)) continue;
    done[entry.key.task] = true;
    batch.deliver(entry.key.task, entry.result);
  }
  return done;
}

void JournalingExecutor::run(const Batch& batch) {
  const std::vector<bool> done = replay(batch);
  std::map<std::pair<std::uint64_t, std::uint64_t>, std::size_t> places;
  for (std::size_t place = 0; place < entries_.size(); ++place)
    places[{entries_[place].key.batch, entries_[place].key.task}] = place;
  std::map<std::size_t, std::size_t> sums;  // by pool, the entry that holds its responses
  std::vector<std::size_t> missing;
  std::vector<std::uint64_t> digests(done.size());

  const auto make = [&](std::size_t i) {
    SimulationTask task = batch.task(missing[i]);
    digests[i] = digest_of(task);
    return task;
  };
  const auto keep = [&](std::size_t i, SimulationResult result) {
    const Listing& listing = batch.listings[missing[i]];
    if (listing.follows)
      entries_[places.at({listing.follows->batch, listing.follows->task})].result.end.positions =
          std::vector<Point>();
    StreamKey key = batch.key;
    key.task = missing[i];
    entries_.push_back({key, digests[i], result});
    if (const auto [sum, is_first] = sums.try_emplace(listing.pool, entries_.size() - 1);
        !is_first && result.responses.size() > 0) {
      Matrix& total = entries_[sum->second].result.responses;
      total = total.size() > 0 ? Matrix(total + result.responses) : result.responses;
      entries_.back().result.responses = Matrix();
    }
    batch.deliver(missing[i], std::move(result));
    on_entry_();
  };
  Batch rest{batch.key, {}, make, keep, batch.purpose};
  for (std::size_t i = 0; i < done.size(); ++i) {
    if (done[i]) continue;
    missing.push_back(i);
    rest.listings.push_back(batch.listings[i]);
  }
  if (!missing.empty()) inner_.run(rest);
}

}  // namespace pairinv
