#include "parallel/farm.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <utility>

#include "core/clock.h"
#include "parallel/message.h"

namespace pairinv {
namespace {

/// Beyond so many ranks, serving the others takes a large part of the master's core.
constexpr int most_ranks_with_a_working_master = 32;
/// Keeps configurations from piling up on their way out.
constexpr std::size_t most_bytes_under_way = std::size_t{64} << 20U;
/// Fits have no model of their cost; this is a usual one.
constexpr double fit_seconds = 0.02;
/// A rank that is running answers a cancellation within a sweep.
constexpr double patience_seconds = 1;

}  // namespace

Farm::Farm(World& world, FarmHooks hooks, Seats seats)
    : world_(world),
      hooks_(std::move(hooks)),
      seats_(seats),
      own_(seats.own_ranks),
      away_(ranks()),
      rank_seconds_(ranks()),
      last_end_(wall_seconds() - thread_seconds()) {
  if (const char* name = std::getenv("PAIRINV_TRACE")) trace_.open(name);
}

Farm::~Farm() { trace_ << "master " << wall_seconds() - last_end_ << "\n"; }

int Farm::workers() const { return ranks() - (ranks() > most_ranks_with_a_working_master ? 1 : 0); }

void Farm::run(const Batch& batch) {
  std::vector<double> costs;
  costs.reserve(batch.listings.size());
  for (const Listing& listing : batch.listings) costs.push_back(listing.cost);
  dispatch({Tag::simulation, batch.purpose, costs,
            [&](std::size_t i) {
              return encode(SimulationOrder{batch.task(i), seats_.threads});
            },
            [&](std::size_t i, std::string bytes) {
              auto result = decode<SimulationResult>(std::exchange(bytes, {}));
              // A task on one thread is not charged for the time that its core served others.
              const double seconds =
                  std::min(result.diagnostics.wall_seconds, result.diagnostics.seconds);
              batch.deliver(i, std::move(result));
              return seconds;
            }});
}

std::optional<std::vector<Basis>> Farm::fit(const BasisFits& fits,
                                            const std::vector<FitTask>& tasks, double& seconds) {
  if (std::string search = encode(fits); search != search_) {
    search_ = std::move(search);
    knows_search_.assign(ranks(), false);
    trace_ << "search\n";
  }
  std::vector<Basis> made(tasks.size());
  dispatch({Tag::fit, "searching for a basis", std::vector(tasks.size(), fit_seconds),
            [&](std::size_t i) { return encode(tasks[i]); },
            [&](std::size_t i, const std::string& bytes) {
              auto report = decode<FitReport>(bytes);
              made[i] = std::move(report.fit);
              seconds += report.seconds;
              return report.seconds;
            }});
  return made;
}

void Farm::dispatch(const Work& work) {
  if (work.costs.empty()) return;
  if (first_start_ == 0) first_start_ = wall_seconds();
  trace_ << "master " << wall_seconds() - last_end_ << "\n";
  Schedule schedule(work.costs, away_);
  // Nobody waits for these ranks, which may be slow because they have been stopped.
  const auto cancel_the_rest = [&] {
    for (int rank = 0; rank < ranks(); ++rank) {
      if (!schedule.holds_tasks(rank)) continue;
      post(rank, Tag::cancel);
      away_[rank] = rank >= seats_.own_ranks;
    }
    last_end_ = wall_seconds();
  };
  try {
    collect(work, schedule);
  } catch (...) {
    cancel_the_rest();
    throw;
  }
  cancel_the_rest();
}

void Farm::post(int rank, Tag tag, std::string bytes) {
  rank < seats_.own_ranks ? own_[rank].take(tag, std::move(bytes))
                          : world_.send(rank, tag, std::move(bytes));
}

std::size_t Farm::hand_out(const Work& work, const Schedule::Assignment& assignment) {
  const int rank = assignment.rank;
  if (work.tag == Tag::fit && !knows_search_[rank]) {
    post(rank, Tag::search, search_);
    knows_search_[rank] = true;
  }
  std::string bytes = work.task(assignment.task);
  const std::size_t size = bytes.size();
  post(rank, work.tag, std::move(bytes));
  return size;
}

std::optional<Envelope> Farm::own_answer(double seconds) {
  for (int rank = 0; rank < seats_.own_ranks; ++rank) {
    if (std::optional<Envelope> answer = own_[rank].wait(rank == 0 ? seconds : 0)) {
      answer->source = rank;
      return answer;
    }
  }
  return std::nullopt;
}

std::optional<Envelope> Farm::listen(Schedule& schedule, Backoff& backoff) {
  std::optional<Envelope> envelope = own_answer(0);
  if (!envelope) envelope = world_.poll();
  if (!envelope) envelope = own_answer(backoff.next());
  if (!envelope) return std::nullopt;
  backoff.reset();
  const int rank = envelope->source;
  if (envelope->tag == Tag::stop_request) hooks_.stop_requested();
  if (envelope->tag == Tag::cancelled) {
    confirm_cancellation(*envelope);
    schedule.returned(rank);
  }
  // An answer may cross the cancellation of its task.
  if (away_[rank]) return std::nullopt;
  if (envelope->tag == Tag::failure)
    throw std::runtime_error(rank >= seats_.own_ranks
                                 ? fmt::format("rank {}: {}", rank, envelope->bytes)
                                 : envelope->bytes);
  return envelope->tag == Tag::result ? std::move(envelope) : std::nullopt;
}

void Farm::collect(const Work& work, Schedule& schedule) {
  struct Sending {
    double seconds;
    std::size_t bytes;
  };
  std::vector<Sending> sendings(work.costs.size());
  const auto fill_ranks = [&] {
    for (std::size_t bytes = world_.bytes_under_way(); bytes < most_bytes_under_way;) {
      const std::optional<Schedule::Assignment> assignment = schedule.next(wall_seconds());
      if (!assignment) return;
      const double begun = thread_seconds();
      const std::size_t size = hand_out(work, *assignment);
      sendings[assignment->task] = {thread_seconds() - begun, size};
      bytes += size;
    }
  };
  for (Backoff backoff; !schedule.is_done();) {
    fill_ranks();
    hooks_.tick(
        {work.purpose, schedule.finished_cost() / schedule.total_cost(), schedule.total_cost()});
    const double begun = thread_seconds();
    std::optional<Envelope> answer = listen(schedule, backoff);
    const std::optional<std::size_t> task =
        answer ? schedule.answer(answer->source, wall_seconds()) : std::nullopt;
    if (!task) continue;
    const std::size_t size = answer->bytes.size();
    const double seconds = work.deliver(*task, std::move(answer->bytes));
    busy_seconds_ += seconds;
    if (trace_.is_open())
      trace_ << fmt::format("task {} {} {} {} {} {}\n", work.costs[*task], seconds,
                            sendings[*task].seconds, sendings[*task].bytes,
                            thread_seconds() - begun, size);
  }
  trace_ << "shared " << (work.tag == Tag::fit ? search_.size() : 0) << "\n";
}

void Farm::confirm_cancellation(const Envelope& answer) {
  away_[answer.source] = false;
  rank_seconds_[answer.source] = decode<Cancellation>(answer.bytes).seconds;
}

double Farm::cpu_seconds() {
  for (int rank = 1; rank < world_.size(); ++rank) {
    if (!away_[rank]) post(rank, Tag::cancel);
    away_[rank] = true;
  }
  Backoff backoff;
  for (const double end = wall_seconds() + patience_seconds;
       std::ranges::count(away_, true) > 0 && wall_seconds() < end;) {
    const std::optional<Envelope> envelope = world_.poll();
    if (!envelope) own_answer(backoff.next());
    if (envelope && envelope->tag == Tag::stop_request) hooks_.stop_requested();
    if (envelope && envelope->tag == Tag::cancelled) confirm_cancellation(*envelope);
  }
  return std::reduce(rank_seconds_.begin(), rank_seconds_.end(), world_.cpu_seconds());
}

double Farm::busy_fraction() const {
  return first_start_ == 0 ? 0 : busy_seconds_ / (ranks() * (wall_seconds() - first_start_));
}

}  // namespace pairinv
