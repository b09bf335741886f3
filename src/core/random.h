// Random streams from a counter (Philox; Salmon, Moraes, Dror and Shaw, SC '11).

#pragma once

#include <Random123/philox.h>

#include <array>
#include <cstdint>
#include <cstring>

#include "core/stream_key.h"

namespace pairinv {

/// A counter-based stream (Philox) of 32-bit words.
class RandomStream {
 public:
  explicit RandomStream(const StreamKey& key)
      : counter_{{0, key.task, key.batch, key.iteration}}, key_{{key.seed, key.stage}} {}

  std::uint32_t word() {
    if (next_ == words_.size()) refill();
    return words_[next_++];
  }

  /// Uniform on (0, 1).
  double uniform() { return (word() + 0.5) * 0x1p-32; }

  /// Uniform on 0 .. count - 1, to within count / 2^64.
  std::uint32_t below(std::uint32_t count) {
    const std::uint64_t high = word();
    return static_cast<std::uint32_t>(((high << 32U) | word()) % count);
  }

  /// The name of further streams, which differ by their `task`.
  StreamKey branch() {
    const auto wide = [&] {
      const std::uint64_t high = word();
      return (high << 32U) | word();
    };
    return {wide(), wide()};
  }

 private:
  void refill() {
    for (std::size_t i = 0; i < words_.size(); i += 8) {
      const auto block = r123::Philox4x64()(counter_, key_);
      std::memcpy(&words_[i], block.data(), sizeof(block));
      ++counter_[0];
    }
    next_ = 0;
  }

  r123::Philox4x64::ctr_type counter_;
  r123::Philox4x64::key_type key_;
  std::array<std::uint32_t, 128> words_{};
  std::size_t next_ = words_.size();
};

}  // namespace pairinv
