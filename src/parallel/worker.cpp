#include "parallel/worker.h"

#include <numeric>
#include <thread>

#include "core/clock.h"
#include "core/error.h"
#include "core/threads.h"
#include "core/watch.h"
#include "parallel/launcher.h"
#include "sampling/chain/simulation.h"

namespace pairinv {
namespace {

/// A busy worker listens for its next task or a cancellation, and neither is in a hurry.
constexpr double busy_wait = 0.02;
/// A worker that is running answers within a sweep or a measurement.
constexpr double farewell_seconds = 5;

void sleep_for(double seconds) {
  std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

std::string run_simulation(std::string bytes, const std::atomic<bool>& cancelled) {
  static const int granted = granted_threads();
  const double begun = wall_seconds();
  const auto order = decode<SimulationOrder>(bytes);
  std::string().swap(bytes);
  const Team team(order.threads > 0 ? order.threads : granted);
  SimulationResult result = simulate(order.task, &cancelled);
  result.diagnostics.wall_seconds = wall_seconds() - begun;
  return encode(std::move(result));
}

std::string run_fit(const BasisFits& search, const std::string& bytes,
                    const std::atomic<bool>& cancelled) {
  const Watch watch([&] {
    if (cancelled) throw Interrupted("fit cancelled");
  });
  const double begun = thread_seconds();
  Basis fit = search(decode<FitTask>(bytes));
  return encode(FitReport{std::move(fit), thread_seconds() - begun});
}

}  // namespace

void Worker::take(Tag tag, std::string bytes) {
  if (tag == Tag::cancel) return cancel();
  queue_.push_back({0, tag, std::move(bytes)});
  start_next();
}

void Worker::start_next() {
  for (; !busy() && !queue_.empty(); queue_.pop_front()) {
    if (queue_.front().tag == Tag::search) {
      search_ = decode<BasisFits>(queue_.front().bytes);
      continue;
    }
    running_ = std::async(std::launch::async, [this, task = std::move(queue_.front())]() mutable {
      return task.tag == Tag::fit ? run_fit(search_, task.bytes, cancelled_)
                                  : run_simulation(std::move(task.bytes), cancelled_);
    });
  }
}

std::optional<Envelope> Worker::wait(double seconds) {
  if (!busy() && seconds > 0) sleep_for(seconds);
  if (!busy() ||
      running_.wait_for(std::chrono::duration<double>(seconds)) != std::future_status::ready)
    return std::nullopt;
  Envelope answer{0, Tag::result, {}};
  try {
    answer.bytes = running_.get();
  } catch (const std::exception& error) {
    answer = {0, Tag::failure, error.what()};
  }
  start_next();
  return answer;
}

void Worker::cancel() {
  cancelled_ = true;
  if (busy()) running_.wait();
  running_ = {};
  cancelled_ = false;
  // The master takes a search as known once it has sent it.
  std::erase_if(queue_, [](const Envelope& one) { return one.tag != Tag::search; });
  start_next();
}

Farewell serve(World& world, const std::function<bool()>& stop_signalled) {
  Worker worker;
  bool stop_forwarded = false;
  Backoff backoff;
  for (;;) {
    if (std::optional<Envelope> envelope = world.poll()) {
      if (envelope->tag == Tag::shutdown) break;
      worker.take(envelope->tag, std::move(envelope->bytes));
      if (envelope->tag == Tag::cancel)
        world.send(0, Tag::cancelled, encode(Cancellation{world.cpu_seconds()}));
      backoff.reset();
      continue;
    }
    if (std::optional<Envelope> answer =
            worker.wait(worker.busy() && !world.is_transferring() ? busy_wait : backoff.next())) {
      world.send(0, answer->tag, std::move(answer->bytes));
      backoff.reset();
    }
    if (!stop_forwarded && stop_signalled()) {
      world.send(0, Tag::stop_request);
      stop_forwarded = true;
    }
  }
  world.send(0, Tag::shutdown);
  // Open MPI's mpirun can hang if the job is aborted while a rank waits in MPI_Finalize. So no rank
  // goes there until the master has heard from all.
  for (;; sleep_for(backoff.next())) {
    if (const std::optional<Envelope> last = world.poll()) return decode<Farewell>(last->bytes);
  }
}

std::vector<int> release_workers(World& world, const Farewell& farewell) {
  std::vector<int> silent(world.size() - 1);
  std::iota(silent.begin(), silent.end(), 1);
  for (const int rank : silent) world.send(rank, Tag::shutdown);
  Backoff backoff;
  for (double heard = wall_seconds();
       !silent.empty() && wall_seconds() < heard + farewell_seconds;) {
    if (const std::optional<Envelope> envelope = world.poll()) {
      if (envelope->tag == Tag::shutdown) std::erase(silent, envelope->source);
      heard = wall_seconds();
    } else {
      sleep_for(backoff.next());
    }
  }
  if (!silent.empty()) return silent;
  for (int rank = 1; rank < world.size(); ++rank) world.send(rank, Tag::shutdown, encode(farewell));
  for (; world.is_transferring(); world.poll()) sleep_for(backoff.next());
  return silent;
}

}  // namespace pairinv
