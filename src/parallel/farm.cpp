#include "parallel/farm.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <thread>
#include <utility>

#include "core/clock.h"
#include "parallel/message.h"

namespace pairinv {
namespace {

/// Waits lengthen while nothing happens: quick to answer, and idle at almost no cost.
class Backoff {
 public:
  void reset() { seconds_ = 2e-5; }
  double next() { return seconds_ = std::min(1.5 * seconds_, 1e-3); }

 private:
  double seconds_ = 2e-5;
};

/// Gathers tasks to send them together, but never so many that configurations pile up.
class Outbox {
 public:
  explicit Outbox(const World& world) : world_(world) {}

  void add(int rank, std::string task) {
    constexpr std::size_t most_bytes = std::size_t{16} << 20U;
    bytes_ += task.size();
    parcels_.push_back({rank, std::move(task)});
    if (bytes_ > most_bytes) send();
  }

  void send() {
    world_.send_together(Tag::task, std::exchange(parcels_, {}));
    bytes_ = 0;
  }

 private:
  const World& world_;
  std::vector<Parcel> parcels_;
  std::size_t bytes_ = 0;
};

}  // namespace

void Slot::start(SimulationTask task) {
  cancelled_ = false;
  running_ = std::async(std::launch::async, [this, task = std::move(task)] {
    const double begun = wall_seconds();
    SimulationResult result = simulate_(task, &cancelled_);
    result.diagnostics.wall_seconds = wall_seconds() - begun;
    return result;
  });
}

bool Slot::wait(double seconds) {
  const std::chrono::duration<double> duration(seconds);
  if (busy()) return running_.wait_for(duration) == std::future_status::ready;
  std::this_thread::sleep_for(duration);
  return false;
}

void Slot::cancel() {
  cancelled_ = true;
  if (busy()) running_.wait();
  running_ = {};
}

Farm::Farm(const World& world, FarmHooks hooks, Simulate simulate)
    : world_(world), hooks_(std::move(hooks)), own_(std::move(simulate)), assigned_(world.size()) {}

void Farm::run(const Batch& batch) {
  if (first_start_ == 0) first_start_ = wall_seconds();
  try {
    dispatch(batch);
  } catch (...) {
    cancel_all();
    throw;
  }
}

void Farm::dispatch(const Batch& batch) {
  std::vector<std::size_t> order(batch.costs.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return batch.costs[a] > batch.costs[b]; });
  const double total = std::reduce(batch.costs.begin(), batch.costs.end());
  auto next = order.begin();
  std::size_t missing = order.size();
  double finished = 0;

  Outbox outbox(world_);
  const auto hand_out = [&](int rank) {
    if (next == order.end()) return;
    SimulationTask task = batch.task(*next);
    assigned_[rank] = *next++;
    if (rank == 0) return own_.start(std::move(task));
    outbox.add(rank, encode(std::move(task)));
  };
  const auto collect = [&](int rank, std::size_t index, SimulationResult result) {
    hand_out(rank);  // first, because delivering may write a checkpoint
    outbox.send();
    busy_seconds_ += result.diagnostics.wall_seconds;
    finished += batch.costs[index];
    --missing;
    batch.deliver(index, std::move(result));
  };
  const auto release = [&](int rank) {
    return std::exchange(assigned_[rank], std::nullopt).value();
  };

  hooks_.tick(0, total);
  for (int rank = world_.size() - 1; rank >= 0; --rank) hand_out(rank);
  outbox.send();
  for (Backoff backoff; missing > 0; hooks_.tick(finished / total, total)) {
    const std::optional<Envelope> envelope = world_.poll();
    if (own_.wait(envelope ? 0 : backoff.next())) {
      const std::size_t index = release(0);
      collect(0, index, own_.take());
    }
    if (!envelope) continue;
    backoff.reset();
    if (envelope->tag == Tag::stop_request) {
      hooks_.stop_requested();
      continue;
    }
    const std::size_t index = release(envelope->source);
    if (envelope->tag == Tag::failure)
      throw std::runtime_error(fmt::format("rank {}: {}", envelope->source, envelope->bytes));
    collect(envelope->source, index, decode_result(envelope->bytes));
  }
}

void Farm::cancel_all() {
  own_.cancel();
  int awaited = 0;
  for (int rank = 1; rank < world_.size(); ++rank) {
    if (!assigned_[rank]) continue;
    world_.send(rank, Tag::cancel);
    ++awaited;
  }
  // A result may cross the request; every worker answers it all the same.
  for (Backoff backoff; awaited > 0;) {
    const std::optional<Envelope> envelope = world_.poll();
    if (!envelope) own_.wait(backoff.next());
    if (envelope && envelope->tag == Tag::cancelled) --awaited;
  }
  std::fill(assigned_.begin(), assigned_.end(), std::nullopt);
}

double Farm::busy_fraction() const {
  return first_start_ == 0 ? 0 : busy_seconds_ / (world_.size() * (wall_seconds() - first_start_));
}

void release_workers(const World& world) {
  for (int rank = 1; rank < world.size(); ++rank) world.send(rank, Tag::shutdown);
}

void serve(const World& world, const std::function<bool()>& stop_signalled, Simulate simulate) {
  Slot slot(std::move(simulate));
  bool stop_forwarded = false;
  for (Backoff backoff;;) {
    try {
      if (const std::optional<Envelope> envelope = world.poll()) {
        if (envelope->tag == Tag::shutdown) return;
        if (envelope->tag == Tag::task) slot.start(decode_task(envelope->bytes));
        if (envelope->tag == Tag::cancel) {
          slot.cancel();
          world.send(0, Tag::cancelled);
        }
      }
      // A busy worker only listens for a cancellation, which is in no hurry.
      if (slot.wait(slot.busy() ? 0.02 : backoff.next())) {
        world.send(0, Tag::result, encode(slot.take()));
        backoff.reset();
      }
    } catch (const std::exception& error) {
      world.send(0, Tag::failure, error.what());
    }
    if (!stop_forwarded && slot.busy() && stop_signalled()) {
      world.send(0, Tag::stop_request);
      stop_forwarded = true;
    }
  }
}

}  // namespace pairinv
