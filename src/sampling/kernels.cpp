// Highway compiles this file once for each instruction set.
#include "sampling/kernels.h"

#include <algorithm>
#include <cstdlib>

#include "core/error.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sampling/kernels.cpp"
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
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
  return hn::GetLane(hn::SumOfLanes(doubles, hn::PromoteTo(doubles, hn::LowerHalf(half, value)) +
                                                 hn::PromoteTo(doubles, hn::UpperHalf(half, value))));
#endif
}

template <int Dimension>
std::size_t squared_distances(const Axes& axes, std::span<const Run> runs, const Point& point,
                              float limit, float* HWY_RESTRICT out) {
  const std::size_t lanes = hn::Lanes(floats);
  const Floats limits = hn::Set(floats, limit);
  const Axes local = axes;
  const std::array centre{hn::Set(words, point[0]), hn::Set(words, point[1]),
                          hn::Set(words, point[2])};
  const auto squared_at = [&](std::size_t i) HWY_ATTR {
    Floats sum = hn::Zero(floats);
    for (int axis = 0; axis < Dimension; ++axis) {
      const Floats delta = as_signed(hn::LoadU(words, local[axis] + i) - centre[axis]);
      sum = hn::MulAdd(delta, delta, sum);
    }
    return sum;
  };
  std::size_t found = 0;
  const auto keep = [&](Floats squared, auto mask) HWY_ATTR {
    hn::StoreU(hn::Compress(squared, mask), floats, out + found);
    found += hn::CountTrue(floats, mask);
  };
  for (const Run run : runs) {
    const std::size_t end = run.begin + run.count;
    std::size_t i = run.begin;
    for (; i + lanes < end; i += lanes) {
      const Floats squared = squared_at(i);
      keep(squared, squared < limits);
    }
    const Floats squared = squared_at(i);
    keep(squared, hn::And(squared < limits, hn::FirstN(floats, end - i)));
  }
  return found;
}

/// Lanes whose sum is that of value + slope * offset over the indexed segments.
HWY_INLINE Floats segment_terms(const PairTable::Segment* segments, Words index, Floats offset) {
#if HWY_TARGET == HWY_SCALAR
  const PairTable::Segment segment = segments[hn::GetLane(index)];
  return hn::Set(floats, segment.value + segment.slope * hn::GetLane(offset));
#else
  // A 64-bit gather fetches value and slope together, which halves the loads.
  constexpr hn::ScalableTag<std::int64_t> signed_pairs;
  constexpr hn::ScalableTag<std::uint64_t> pairs;
  const auto* base = reinterpret_cast<const std::uint64_t*>(segments);
  const auto fetch = [&](auto at) HWY_ATTR {
    return hn::BitCast(floats, hn::GatherIndex(pairs, base, hn::BitCast(signed_pairs, at)));
  };
  const auto both = hn::BitCast(pairs, index);
  const Floats even = fetch(both & hn::Set(pairs, 0xffffffffU));
  const Floats odd = fetch(hn::ShiftRight<32>(both));
  const Floats ones = hn::Set(floats, 1);
  return hn::MulAdd(even, hn::OddEven(hn::DupEven(offset), ones), odd * hn::OddEven(offset, ones));
#endif
}

double table_sum(const PairTable& table, float* HWY_RESTRICT squared, std::size_t count) {
  constexpr std::size_t float_run = 256;  // terms added in float before the double takes over
  const Floats ones = hn::Set(floats, 1);
  const Floats core = hn::Set(floats, table.core_u);
  hn::StoreU(hn::Set(floats, 2 * table.range_squared), floats, squared + count);
  double total = 0;
  for (std::size_t begin = 0; begin < count; begin += float_run) {
    Floats sum = hn::Zero(floats);
    for (std::size_t i = begin; i < std::min(count, begin + float_run); i += hn::Lanes(floats)) {
      const Floats u = hn::Clamp(hn::LoadU(floats, squared + i) * hn::Set(floats, table.to_u),
                                 hn::Set(floats, PairTable::smallest_u), ones);
      const Words index = hn::ShiftRight<PairTable::index_shift>(hn::BitCast(words, u));
      const Floats edge = hn::BitCast(floats, hn::ShiftLeft<PairTable::index_shift>(index));
      sum += segment_terms(table.segments.data(), index - hn::Set(words, PairTable::first_index),
                           u - edge);
      if (table.core_u > 0) {
        sum += hn::IfThenElseZero(
            u < core, hn::MulAdd(core - u, hn::Set(floats, PairTable::overlap_slope / table.core_u),
                                 hn::Set(floats, PairTable::overlap_energy)));
      }
    }
    total += lane_sum(sum);
  }
  return total;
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
  const WaveArrays waves = arrays;  // a copy that the stores below cannot alias
  const std::array ends{from, to};
  Floats sum = hn::Zero(floats);
  for (std::size_t i = 0; i < waves.count; i += hn::Lanes(floats)) {
    const auto phase_at = [&](const Point& point) HWY_ATTR {
      Words turns = hn::Zero(words);
      for (std::size_t axis = 0; axis < 3; ++axis) {
        turns += hn::LoadU(words, waves.indices[axis] + i) * hn::Set(words, point[axis]);
      }
      return phase_of(turns);
    };
    const Phase before = phase_at(ends[0]);
    const Phase after = phase_at(ends[1]);
    const auto growth = [&](Floats change, const float* density, float* out) HWY_ATTR {
      hn::StoreU(change, floats, out + i);
      return change * hn::MulAdd(hn::Set(floats, 2), hn::LoadU(floats, density + i), change);
    };
    const Floats total = growth(after.cosine - before.cosine, waves.density_cos, waves.change_cos) +
                         growth(after.sine - before.sine, waves.density_sin, waves.change_sin);
    sum = hn::MulAdd(total, hn::LoadU(floats, waves.weight + i), sum);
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
          table_sum,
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
