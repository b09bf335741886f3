// Names a random stream. It holds no rank and no arrival order, so results depend on neither.

#pragma once

#include <cstdint>

namespace pairinv {

struct StreamKey {
  std::uint64_t seed = 0;
  std::uint64_t stage = 0;
  std::uint64_t iteration = 0;
  std::uint64_t batch = 0;
  std::uint64_t task = 0;

  bool operator==(const StreamKey&) const = default;

  void fields(auto&& field) {
    field("seed", seed);
    field("stage", stage);
    field("iteration", iteration);
    field("batch", batch);
    field("task", task);
  }
};

}  // namespace pairinv
