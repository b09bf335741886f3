#include "core/threads.h"

#include <algorithm>
#include <exception>
#include <thread>
#include <utility>

#include "core/clock.h"

namespace pairinv {
namespace {

/// A stretch is worth a fraction of a millisecond, and each has sums of its own in memory.
constexpr std::size_t shortest_stretch = 4096;
constexpr std::size_t most_stretches = 96;

thread_local int team_size = 1;
thread_local double helper_seconds = 0;

}  // namespace

Team::Team(int threads) : before_(std::exchange(team_size, std::max(threads, 1))) {}
Team::~Team() { team_size = before_; }

std::size_t team_threads() { return team_size; }

double team_seconds() { return thread_seconds() + helper_seconds; }

void in_parallel(std::size_t parts, const std::function<void(std::size_t part)>& work) {
  const int threads = team_size;
  if (threads == 1 || parts == 1) {
    for (std::size_t part = 0; part < parts; ++part) work(part);
    return;
  }
  const Team alone(1);
  const std::thread::id caller = std::this_thread::get_id();
  std::exception_ptr failure;
  double seconds = 0;
#pragma omp parallel num_threads(threads) reduction(+ : seconds)
  {
    const double begun = thread_seconds();
#pragma omp for schedule(dynamic) nowait
    for (std::size_t part = 0; part < parts; ++part) {
      try {
        work(part);
      } catch (...) {
#pragma omp critical
        failure = std::current_exception();
      }
    }
    if (std::this_thread::get_id() != caller) seconds += thread_seconds() - begun;
  }
  helper_seconds += seconds;
  if (failure) std::rethrow_exception(failure);
}

std::vector<Stretch> stretches(std::size_t count) {
  std::vector<Stretch> parts(std::clamp<std::size_t>(count / shortest_stretch, 1, most_stretches));
  for (std::size_t i = 0; i < parts.size(); ++i)
    parts[i] = {count * i / parts.size(), count * (i + 1) / parts.size()};
  return parts;
}

}  // namespace pairinv
