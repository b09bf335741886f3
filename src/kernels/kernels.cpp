// Highway compiles this file once for each instruction set.
#include "kernels/kernels.h"

#include <algorithm>
#include <cstdlib>

#include "core/error.h"

#ifndef PAIRINV_PACKING_ORDERS
#define PAIRINV_PACKING_ORDERS
namespace pairinv {

/// For each mask of eight bits, the positions of its ones.
constexpr auto packing_orders = [] {
  std::array<std::array<std::uint8_t, 8>, 256> orders{};
  for (unsigned mask = 0; mask < orders.size(); ++mask) {
    for (std::uint8_t bit = 0, next = 0; bit < 8; ++bit) {
      if ((mask >> bit & 1U) != 0) orders[mask][next++] = bit;
    }
  }
  return orders;
}();

}  // namespace pairinv
#endif

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/kernels.cpp"
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#ifdef __aarch64__
// Every such processor has NEON, and Highway's further targets add nothing that is used here.
#define HWY_COMPILE_ONLY_STATIC
#endif
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pairinv::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> floats;
constexpr hn::ScalableTag<std::int32_t> ints;
constexpr hn::ScalableTag<std::uint32_t> words;
using Floats = hn::Vec<decltype(floats)>;
using Words = hn::Vec<decltype(words)>;

HWY_INLINE Floats as_signed(Words value) { return hn::ConvertTo(floats, hn::BitCast(ints, value)); }

HWY_INLINE double lane_sum(Floats value) {
#if HWY_TARGET == HWY_SCALAR
  return hn::GetLane(value);
#else
  constexpr hn::ScalableTag<double> doubles;
  constexpr hn::Half<decltype(floats)> half;
  return hn::GetLane(
      hn::SumOfLanes(doubles, hn::PromoteTo(doubles, hn::LowerHalf(half, value)) +
                                  hn::PromoteTo(doubles, hn::UpperHalf(half, value))));
#endif
}

/// Moves the lanes that a mask selects to the front of a vector.
class Packer {
 public:
  using Mask = hn::Mask<decltype(floats)>;

#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_SSE4
  // Highway 1.0's Compress rebuilds its table on the stack at every call on these targets.
  HWY_INLINE explicit Packer(Mask mask) {
    std::array<std::uint8_t, 8> bits{};
    hn::StoreMaskBits(floats, mask, bits.data());
    order_ = hn::PromoteTo(words, hn::LoadU(hn::Rebind<std::uint8_t, decltype(words)>(),
                                            packing_orders[bits[0]].data()));
  }
  HWY_INLINE Words operator()(Words values) const {
    return hn::TableLookupLanes(values, hn::IndicesFromVec(words, order_));
  }

 private:
  Words order_;
#else
  HWY_INLINE explicit Packer(Mask mask) : mask_(mask) {}
  HWY_INLINE Words operator()(Words values) const {
    return hn::Compress(values, hn::RebindMask(words, mask_));
  }

 private:
  Mask mask_;
#endif
};

/// Calls keep(found, packer, coordinates, squared) for each vector of candidates, and counts those
/// within the limit.
template <int Dimension, class Keep>
HWY_INLINE std::size_t scan(Axes axes, std::span<const Run> runs, const Point& point, float limit,
                            const Keep& keep) {
  const std::size_t lanes = hn::Lanes(floats);
  const Floats limits = hn::Set(floats, limit);
  const std::array centre{hn::Set(words, point[0]), hn::Set(words, point[1]),
                          hn::Set(words, point[2])};
  std::size_t found = 0;
  const auto take = [&](std::size_t i, std::size_t valid) HWY_ATTR {
    std::array<Words, Dimension> coordinates;
    Floats squared = hn::Zero(floats);
    for (int axis = 0; axis < Dimension; ++axis) {
      coordinates[axis] = hn::LoadU(words, axes[axis] + i);
      const Floats delta = as_signed(coordinates[axis] - centre[axis]);
      squared = hn::MulAdd(delta, delta, squared);
    }
    auto mask = squared < limits;
    if (valid < lanes) mask = hn::And(mask, hn::FirstN(floats, valid));
    keep(found, Packer(mask), coordinates, squared);
    found += hn::CountTrue(floats, mask);
  };
  for (const Run run : runs) {
    const std::size_t end = run.begin + run.count;
    std::size_t i = run.begin;
    for (; i + lanes <= end; i += lanes) take(i, lanes);
    take(i, (end - i) % lanes);
  }
  return found;
}

template <int Dimension>
HWY_FLATTEN std::size_t squared_distances(const Axes& axes, std::span<const Run> runs,
                                          const Point& point, float limit, float* out) {
  return scan<Dimension>(
      axes, runs, point, limit,
      [out](std::size_t at, const Packer& pack, const auto&, Floats squared) HWY_ATTR {
        hn::StoreU(hn::BitCast(floats, pack(hn::BitCast(words, squared))), floats, out + at);
      });
}

template <int Dimension>
HWY_FLATTEN std::size_t copy_near(const Axes& axes, std::span<const Run> runs, const Point& point,
                                  float limit, const std::array<std::uint32_t*, 3>& out) {
  return scan<Dimension>(axes, runs, point, limit,
                         [out](std::size_t at, const Packer& pack, const auto& coordinates, Floats)
                             HWY_ATTR {
                               for (int axis = 0; axis < Dimension; ++axis)
                                 hn::StoreU(pack(coordinates[axis]), words, out[axis] + at);
                             });
}

/// Σ value + slope × offset over the segments that hold each u; reads up to seven entries of
/// padding. Plain loads, because gather instructions are several times slower on many CPUs.
template <bool Weighted = false>
HWY_INLINE double segment_sum(const PairTable& table, const float* u, std::size_t count,
                              const float* weights = nullptr) {
  const auto segment = [ segments = table.segments.get(), u ](std::size_t i) -> auto& {
    const std::size_t index = std::bit_cast<std::uint32_t>(u[i]) >> PairTable::index_shift;
    return segments[index - PairTable::first_index];
  };
  constexpr std::uint32_t start_bits = ~0U << PairTable::index_shift;
#if HWY_TARGET == HWY_SCALAR
  double sum = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const auto start = std::bit_cast<float>(std::bit_cast<std::uint32_t>(u[i]) & start_bits);
    sum += (Weighted ? weights[i] : 1) * (segment(i).value + segment(i).slope * (u[i] - start));
  }
  return sum;
#else
  constexpr hn::FixedTag<float, 4> quad;
  constexpr hn::FixedTag<float, 2> pair;
  constexpr hn::FixedTag<double, 2> doubles;
  const auto starts = hn::BitCast(quad, hn::Set(hn::FixedTag<std::uint32_t, 4>(), start_bits));
  const auto two_segments = [&](std::size_t i) HWY_ATTR {
    return hn::Combine(quad, hn::LoadU(pair, &segment(i + 1).value),
                       hn::LoadU(pair, &segment(i).value));
  };
  const auto four_values = [&](std::size_t i) HWY_ATTR {
    const auto low = two_segments(i);
    const auto high = two_segments(i + 2);
    const auto at = hn::LoadU(quad, u + i);
    const auto values = hn::MulAdd(hn::ConcatOdd(quad, high, low), at - hn::And(at, starts),
                                   hn::ConcatEven(quad, high, low));
    return Weighted ? values * hn::LoadU(quad, weights + i) : values;
  };
  constexpr std::size_t float_run = 128;  // terms added in float before the double takes over
  auto total = hn::Zero(doubles);
  for (std::size_t i = 0; i < count;) {
    auto sum = hn::Zero(quad);
    for (const std::size_t end = std::min(i + float_run, count); i < end; i += 8)
      sum += four_values(i) + four_values(i + 4);
    total += hn::PromoteTo(doubles, hn::LowerHalf(pair, sum)) +
             hn::PromoteTo(doubles, hn::UpperHalf(pair, sum));
  }
  return hn::GetLane(hn::SumOfLanes(doubles, total));
#endif
}

HWY_INLINE double overlap_sum(const PairTable& table, const float* u, std::size_t count) {
  Floats sum = hn::Zero(floats);
  for (std::size_t i = 0; i < count; i += hn::Lanes(floats)) {
    const Floats at = hn::LoadU(floats, u + i);
    sum += hn::IfThenElseZero(
        at < hn::Set(floats, table.core_u),
        hn::NegMulAdd(at, hn::Set(floats, table.overlap_fall),
                      hn::Set(floats, PairTable::overlap_energy + PairTable::overlap_slope)));
  }
  return lane_sum(sum);
}

template <int Dimension>
HWY_FLATTEN double table_sum(const Axes& axes, std::span<const Run> runs, const Point& point,
                             const PairTable& table, float* scratch) {
  const Floats ones = hn::Set(floats, 1);
  const Floats to_u = hn::Set(floats, table.to_u);
  const std::size_t count = scan<Dimension>(
      axes, runs, point, table.range_squared,
      [=](std::size_t at, const Packer& pack, const auto&, Floats squared) HWY_ATTR {
        const Floats u = hn::Clamp(squared * to_u, hn::Set(floats, PairTable::smallest_u), ones);
        hn::StoreU(hn::BitCast(floats, pack(hn::BitCast(words, u))), floats, scratch + at);
      });
  for (std::size_t i = 0; i < 8; i += hn::Lanes(floats))
    hn::StoreU(ones, floats, scratch + count + i);
  return segment_sum(table, scratch, count) +
         (table.core_u > 0 ? overlap_sum(table, scratch, count) : 0);
}

void directions(const Axes& axes, std::size_t count, const Point& point,
                std::span<const Polynomial> polynomials, float* out, std::size_t stride) {
  constexpr int most_powers = 17;  // from 0 to highest_order(2)
  const Floats ones = hn::Set(floats, 1);
  int order = 0;
  for (const Polynomial& polynomial : polynomials) {
    const auto [x, y, z] = polynomial.front().powers;
    order = std::max(order, x + y + z);
  }
  for (std::size_t i = 0; i < count; i += hn::Lanes(floats)) {
    std::array<Floats, 3> delta;
    Floats squared = hn::Zero(floats);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      delta[axis] = as_signed(hn::LoadU(words, axes[axis] + i) - hn::Set(words, point[axis]));
      squared = hn::MulAdd(delta[axis], delta[axis], squared);
    }
    hn::StoreU(squared, floats, out + i);
    if (order == 0) continue;
    const Floats inverse = ones / hn::Sqrt(hn::Max(squared, ones));
    std::array<std::array<Floats, most_powers>, 3> powers;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      powers[axis][0] = ones;
      for (int n = 0; n < order; ++n)
        powers[axis][n + 1] = powers[axis][n] * (delta[axis] * inverse);
    }
    for (std::size_t h = 0; h < polynomials.size(); ++h) {
      Floats sum = hn::Zero(floats);
      for (const auto& [coefficient, n] : polynomials[h]) {
        sum = hn::MulAdd(hn::Set(floats, coefficient) * powers[0][n[0]],
                         powers[1][n[1]] * powers[2][n[2]], sum);
      }
      hn::StoreU(sum, floats, out + (h + 1) * stride + i);
    }
  }
}

double weighted_table_sum(const float* squared, const float* weights, std::size_t count,
                          const PairTable& table, float* scratch) {
  const Floats ones = hn::Set(floats, 1);
  for (std::size_t i = 0; i < count; i += hn::Lanes(floats)) {
    const Floats u = hn::LoadU(floats, squared + i) * hn::Set(floats, table.to_u);
    hn::StoreU(hn::Clamp(u, hn::Set(floats, PairTable::smallest_u), ones), floats, scratch + i);
  }
  std::fill_n(scratch + count, 8, 1.0F);
  return segment_sum<true>(table, scratch, count, weights);
}

void bin_distances(const float* squared, std::size_t count, float scale, std::int32_t* bins) {
  for (std::size_t i = 0; i < count; i += hn::Lanes(floats)) {
    const Floats distance = hn::Sqrt(hn::LoadU(floats, squared + i));
    hn::StoreU(hn::ConvertTo(ints, distance * hn::Set(floats, scale)), ints, bins + i);
  }
}

struct Phase {
  Floats cosine;
  Floats sine;
};

/// Integer phases are already reduced, so one Taylor series on [-π/2, π/2] is good to 1e-7.
HWY_INLINE Phase phase_of(Words turns) {
  const auto sine = [](Floats x) HWY_ATTR {
    const Floats x2 = x * x;
    Floats sum = hn::Set(floats, -1.0F / 39916800);
    for (const float coefficient : {1.0F / 362880, -1.0F / 5040, 1.0F / 120, -1.0F / 6, 1.0F}) {
      sum = hn::MulAdd(sum, x2, hn::Set(floats, coefficient));
    }
    return sum * x;
  };
  const Floats quarter = hn::Set(floats, static_cast<float>(pi / 2));
  const Floats angle = as_signed(turns) * hn::Set(floats, static_cast<float>(pi * 0x1p-31));
  const Floats complement = quarter - hn::Abs(angle);
  return {sine(complement), sine(hn::CopySign(quarter - hn::Abs(complement), angle))};
}

void phases(const std::uint32_t* x, std::size_t count, std::uint32_t harmonic, float* cosine,
            float* sine) {
  for (std::size_t i = 0; i < count; i += hn::Lanes(floats)) {
    const Phase phase = phase_of(hn::LoadU(words, x + i) * hn::Set(words, harmonic));
    hn::StoreU(phase.cosine, floats, cosine + i);
    hn::StoreU(phase.sine, floats, sine + i);
  }
}

void phase_products(const float* a, const float* b, std::size_t count, float* out) {
  for (std::size_t product = 0; product < 4; ++product) {
    const float* left = a + product / 2 * count;
    const float* right = b + product % 2 * count;
    for (std::size_t i = 0; i < count; i += hn::Lanes(floats)) {
      hn::StoreU(hn::LoadU(floats, left + i) * hn::LoadU(floats, right + i), floats,
                 out + product * count + i);
    }
  }
}

void mode_sums(const float* products, const float* c, std::size_t count, double* sums) {
  std::array<Floats, 8> partial;
  partial.fill(hn::Zero(floats));
  for (std::size_t i = 0; i < count; i += hn::Lanes(floats)) {
    const Floats cosine = hn::LoadU(floats, c + i);
    const Floats sine = hn::LoadU(floats, c + count + i);
    for (std::size_t product = 0; product < 4; ++product) {
      const Floats factor = hn::LoadU(floats, products + product * count + i);
      partial[2 * product] = hn::MulAdd(factor, cosine, partial[2 * product]);
      partial[2 * product + 1] = hn::MulAdd(factor, sine, partial[2 * product + 1]);
    }
  }
  for (std::size_t j = 0; j < 8; ++j) sums[j] += hn::GetLane(hn::SumOfLanes(floats, partial[j]));
}

double wave_energy_change(const WaveArrays& arrays, const Point& from, const Point& to) {
  constexpr std::size_t width = WaveArrays::width;
  static_assert(hn::MaxLanes(floats) <= width);
  const WaveArrays waves = arrays;  // a copy that the stores below cannot alias
  const std::array ends{from, to};
  const std::size_t stride = padded(waves.rows[0]);
  for (std::size_t end = 0; end < 2; ++end) {
    for (std::uint32_t j = 0; j < waves.rows[0]; j += hn::Lanes(floats)) {
      const Phase phase = phase_of(hn::Iota(words, j) * hn::Set(words, ends[end][waves.axis]));
      hn::StoreU(phase.cosine, floats, waves.row_phases + 2 * end * stride + j);
      hn::StoreU(phase.sine, floats, waves.row_phases + (2 * end + 1) * stride + j);
    }
  }
  Floats sum = hn::Zero(floats);
  std::size_t first_row = 0;
  for (std::size_t group = 0; group < waves.rows.size(); first_row += waves.rows[group++]) {
    for (std::size_t lane = 0; lane < width; lane += hn::Lanes(floats)) {
      const auto phase_at = [&](const Point& point) HWY_ATTR {
        const std::size_t column = group * width + lane;
        return phase_of(hn::LoadU(words, waves.columns[0] + column) * hn::Set(words, point[0]) +
                        hn::LoadU(words, waves.columns[1] + column) * hn::Set(words, point[1]));
      };
      const Phase before = phase_at(ends[0]);
      const Phase after = phase_at(ends[1]);
      for (std::size_t j = 0; j < waves.rows[group]; ++j) {
        const std::size_t row = first_row + j;
        const auto growth = [&](std::size_t mode, Floats change) HWY_ATTR {
          const std::size_t at = (4 * row + mode) * width + lane;
          hn::StoreU(change, floats, waves.change + at);
          return change *
                 hn::MulAdd(hn::Set(floats, 2), hn::LoadU(floats, waves.density + at), change);
        };
        const auto two_modes = [&](std::size_t part) HWY_ATTR {
          const Floats was = hn::Set(floats, waves.row_phases[part * stride + j]);
          const Floats is = hn::Set(floats, waves.row_phases[(2 + part) * stride + j]);
          return growth(2 * part, hn::NegMulAdd(before.cosine, was, after.cosine * is)) +
                 growth(2 * part + 1, hn::NegMulAdd(before.sine, was, after.sine * is));
        };
        sum = hn::MulAdd(two_modes(0) + two_modes(1),
                         hn::LoadU(floats, waves.weight + row * width + lane), sum);
      }
    }
  }
  return lane_sum(sum);
}

void accumulate(float* sum, const float* change, std::size_t count) {
  for (std::size_t i = 0; i < count; i += hn::Lanes(floats)) {
    hn::StoreU(hn::LoadU(floats, sum + i) + hn::LoadU(floats, change + i), floats, sum + i);
  }
}

Kernels make_kernels() {
  return {HWY_TARGET == HWY_AVX3 ? "AVX512" : hwy::TargetName(HWY_TARGET),
          {squared_distances<1>, squared_distances<2>, squared_distances<3>},
          {copy_near<1>, copy_near<2>, copy_near<3>},
          {table_sum<1>, table_sum<2>, table_sum<3>},
          directions,
          weighted_table_sum,
          bin_distances,
          phases,
          phase_products,
          mode_sums,
          wave_energy_change,
          accumulate};
}

}  // namespace pairinv::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pairinv {

HWY_EXPORT(make_kernels);

std::vector<Kernels> supported_kernels() {
  std::vector<Kernels> sets;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::GetChosenTarget().Update(target);
    sets.push_back(HWY_DYNAMIC_DISPATCH(make_kernels)());
  }
  return sets;
}

const Kernels& kernels() {
  static const Kernels chosen = [] {
    const char* wanted = std::getenv("PAIRINV_SIMD");
    std::string names;
    for (const Kernels& set : supported_kernels()) {
      if (wanted == nullptr || std::string(wanted) == set.name) return set;
      names += std::string(" ") + set.name;
    }
    throw InputError(fmt::format("PAIRINV_SIMD is '{}'; unset it or use one of:{}", wanted, names));
  }();
  return chosen;
}

}  // namespace pairinv
#endif
