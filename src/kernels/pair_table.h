// A pair function laid out for the vector kernel: straight segments in u = r²/range², indexed by
// the leading bits of the float u. Segments are thus equally fine, relative to r, at every r.

#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <memory>

#include "core/interpolation.h"

namespace pairinv {

struct PairTable {
  static constexpr int mantissa_bits = 9;
  static constexpr int index_shift = 23 - mantissa_bits;
  static constexpr float smallest_u = 0x1p-24F;
  static constexpr std::uint32_t first_index =
      std::bit_cast<std::uint32_t>(smallest_u) >> index_shift;

  /// An overlap costs this much and more, so that none is ever accepted, and the slope lets a
  /// start configuration shed the ones it has.
  static constexpr float overlap_energy = 1e3F;
  static constexpr float overlap_slope = 1e5F;

  struct alignas(8) Segment {
    float value;
    float slope;
  };

  /// `function` must be finite on (0, range]. `core` is a hard-core diameter or 0.
  PairTable(const RadialFunction& function, double range, double core, double box_length);

  /// The start of a segment, and the segment that holds u.
  static double edge(std::uint32_t index) {
    return std::bit_cast<float>((first_index + index) << index_shift);
  }
  static std::uint32_t index_of(double u) {
    return (std::bit_cast<std::uint32_t>(static_cast<float>(u)) >> index_shift) - first_index;
  }
  static std::uint32_t nearest_index(double u) {
    return std::min(index_of(std::max<double>(u, smallest_u)), index_of(1) - 1);
  }
  /// The straight line of a segment at u, without the cost of an overlap.
  [[nodiscard]] double line(std::uint32_t index, double u) const {
    const Segment& segment = segments.get()[index];
    return segment.value + segment.slope * (u - edge(index));
  }
  /// The same for the segment nearest to u. At u = 1 that is the last one before the padding.
  [[nodiscard]] double at(double u) const { return line(nearest_index(u), u); }

  /// The largest u within a hard core, or at which the function exceeds this energy; or else 0.
  [[nodiscard]] double wall_u(double energy) const;

  /// The last one, at u = 1, is zero and serves as padding. Copies of the table share them.
  std::shared_ptr<const Segment> segments;
  float range_squared;  ///< in fixed-point units
  float to_u;           ///< 1 / range_squared
  float core_u;
  float overlap_fall;  ///< overlap_slope / core_u
};

}  // namespace pairinv
