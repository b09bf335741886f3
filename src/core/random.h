// Random streams from a counter (Philox; Salmon, Moraes, Dror and Shaw, SC '11).

#pragma once

#include <array>
#include <cstdint>

#include "core/stream_key.h"

namespace pairinv {

/// A counter-based stream (Philox) of 32-bit words.
class RandomStream {
 public:
  explicit RandomStream(const StreamKey& key) : key_(key) {}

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
  void refill();

  StreamKey key_;
  std::uint64_t blocks_ = 0;  ///< of eight words, that have been made
  std::array<std::uint32_t, 128> words_{};
  std::size_t next_ = words_.size();
};

}  // namespace pairinv
