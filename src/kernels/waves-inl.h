// Sums over density waves.

namespace pairinv::HWY_NAMESPACE {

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
      const Phase phase = phase_of(counting_from(j) * hn::Set(words, ends[end][waves.axis]));
      const Floats charge = hn::Set(floats, waves.charge);
      hn::StoreU(charge * phase.cosine, floats, waves.row_phases + 2 * end * stride + j);
      hn::StoreU(charge * phase.sine, floats, waves.row_phases + (2 * end + 1) * stride + j);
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

}  // namespace pairinv::HWY_NAMESPACE
