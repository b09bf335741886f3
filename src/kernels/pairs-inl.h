// Sums over the neighbours of one point.

namespace pairinv::HWY_NAMESPACE {

/// Calls take(first, separations, mask) for each vector of the runs. The mask selects the particles
/// whose squared distance is below the limit.
template <int Dimension, class Take>
HWY_INLINE void visit_runs(Axes axes, std::span<const Run> runs, const Point& point, float limit,
                           const Take& take) {
  const std::size_t lanes = hn::Lanes(floats);
  const Floats limits = hn::Set(floats, limit);
  const auto centre = broadcast<Dimension>(point);
  for (const Run run : runs) {
    const std::size_t end = run.begin + run.count;
    std::size_t i = run.begin;
    for (; i + lanes < end; i += lanes) {
      const Separations<Dimension> to(axes, i, centre);
      take(i, to, to.squared < limits);
    }
    const Separations<Dimension> to(axes, i, centre);
    take(i, to, hn::And(to.squared < limits, hn::FirstN(floats, end - i)));
  }
}

/// Calls keep(found, packer, first, squared) for each vector of candidates, and counts those within
/// the limit.
template <int Dimension, class Keep>
HWY_INLINE std::size_t scan(Axes axes, std::span<const Run> runs, const Point& point, float limit,
                            const Keep& keep) {
  std::size_t found = 0;
  visit_runs<Dimension>(axes, runs, point, limit,
                        [&](std::size_t first, const auto& to, Mask mask) HWY_ATTR {
                          keep(found, Packer(mask), first, to.squared);
                          found += hn::CountTrue(floats, mask);
                        });
  return found;
}

template <int Dimension>
HWY_FLATTEN std::size_t squared_distances(const Axes& axes, std::span<const Run> runs,
                                          const Point& point, float limit, float* out) {
  return scan<Dimension>(
      axes, runs, point, limit,
      [out](std::size_t at, const Packer& pack, std::size_t, Floats squared) HWY_ATTR {
        hn::StoreU(hn::BitCast(floats, pack(hn::BitCast(words, squared))), floats, out + at);
      });
}

template <int Dimension>
HWY_FLATTEN std::size_t copy_near(const Axes& axes, std::span<const Run> runs, const Point& point,
                                  float limit, const std::array<std::uint32_t*, 3>& out) {
  const auto copy = [out, from = axes](std::size_t at, const Packer& pack, std::size_t first,
                                       Floats) HWY_ATTR {
    std::array<Words, Dimension> coordinates;
    for (int axis = 0; axis < Dimension; ++axis)
      coordinates[axis] = hn::LoadU(words, from[axis] + first);
    for (int axis = 0; axis < Dimension; ++axis)
      hn::StoreU(pack(coordinates[axis]), words, out[axis] + at);
  };
  return scan<Dimension>(axes, runs, point, limit, copy);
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

/// Over so many u, with the cost of overlaps. There must be room for padding after them.
HWY_INLINE double sum_at(const PairTable& table, float* u, std::size_t count) {
  for (std::size_t i = 0; i < 8; i += hn::Lanes(floats))
    hn::StoreU(hn::Set(floats, 1), floats, u + count + i);
  return segment_sum(table, u, count) + (table.core_u > 0 ? overlap_sum(table, u, count) : 0);
}

template <int Dimension>
HWY_FLATTEN double table_sum(const Axes& axes, std::span<const Run> runs, const Point& point,
                             const PairTable& table, float* scratch) {
  const Floats ones = hn::Set(floats, 1);
  const Floats to_u = hn::Set(floats, table.to_u);
  const std::size_t count = scan<Dimension>(
      axes, runs, point, table.range_squared,
      [=](std::size_t at, const Packer& pack, std::size_t, Floats squared) HWY_ATTR {
        const Floats u = hn::Clamp(squared * to_u, hn::Set(floats, PairTable::smallest_u), ones);
        hn::StoreU(hn::BitCast(floats, pack(hn::BitCast(words, u))), floats, scratch + at);
      });
  return sum_at(table, scratch, count);
}

template <int Dimension>
HWY_FLATTEN Contact first_contact(const Axes& axes, std::span<const Run> runs, const Point& point,
                                  int axis, float sign, float diameter) {
  const Floats none = hn::Set(floats, std::numeric_limits<float>::max());
  const Floats reach = hn::Set(floats, diameter * diameter);
  Floats flights = none;
  Floats chords = hn::Zero(floats);
  Words slots = hn::Zero(words);
  visit_runs<Dimension>(
      axes, runs, point, std::numeric_limits<float>::max(),
      [&](std::size_t first, const auto& to, Mask valid) HWY_ATTR {
        Floats ahead = hn::Zero(floats);
        Floats room = reach;
        for (int other = 0; other < Dimension; ++other) {
          if (other == axis) ahead = to.along[other] * hn::Set(floats, sign);
          if (other != axis) room = hn::NegMulAdd(to.along[other], to.along[other], room);
        }
        const Floats chord = hn::Sqrt(hn::Abs(room));
        const Mask sooner = hn::And(hn::And(valid, hn::Min(room, ahead) > hn::Zero(floats)),
                                    ahead - chord < flights);
        flights = hn::IfThenElse(sooner, ahead - chord, flights);
        chords = hn::IfThenElse(sooner, chord, chords);
        slots = hn::IfThenElse(hn::RebindMask(words, sooner), counting_from(first), slots);
      });
  const Floats least = hn::MinOfLanes(floats, flights);
  const auto lane = static_cast<std::size_t>(hn::FindFirstTrue(floats, flights == least));
  return {hn::GetLane(least), hn::ExtractLane(chords, lane), hn::ExtractLane(slots, lane)};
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

}  // namespace pairinv::HWY_NAMESPACE
