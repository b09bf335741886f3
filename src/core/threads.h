// Work is cut into parts by its size alone, and sums are taken in the order of the parts. So
// results have the same bits on any number of threads.

#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace pairinv {

/// While it lives, the calling thread shares its loops among so many threads. By default it is one.
class Team {
 public:
  explicit Team(int threads);
  ~Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

 private:
  int before_;
};

std::size_t team_threads();

/// The CPU seconds of the calling thread, and of its teams.
double team_seconds();

/// Calls `work` once for each part, in any order. An exception is thrown again once all have ended.
void in_parallel(std::size_t parts, const std::function<void(std::size_t part)>& work);

struct Stretch {
  std::size_t begin;
  std::size_t end;
};
/// The parts of a loop over particles. A small box is one.
std::vector<Stretch> stretches(std::size_t count);

/// What `work` returns for each stretch.
template <class Work>
auto map_stretches(std::size_t count, const Work& work) {
  const std::vector<Stretch> parts = stretches(count);
  std::vector<decltype(work(Stretch{}))> values(parts.size());
  in_parallel(parts.size(), [&](std::size_t part) { values[part] = work(parts[part]); });
  return values;
}

template <class Work>
auto sum_stretches(std::size_t count, const Work& work) {
  auto values = map_stretches(count, work);
  for (std::size_t part = 1; part < values.size(); ++part) values.front() += values[part];
  return values.front();
}

}  // namespace pairinv
