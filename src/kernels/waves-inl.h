// Sums over density waves.

namespace pairinv::HWY_NAMESPACE {

struct Phase {
  Floats cosine;
  Floats sine;
};

/// One Taylor series on [-π/2, π/2] is good to 1e-7.
HWY_INLINE Floats reduced_sine(Floats x) {
  const Floats x2 = x * x;
  Floats sum = hn::Set(floats, -1.0F / 39916800);
  for (const float coefficient : {1.0F / 362880, -1.0F / 5040, 1.0F / 120, -1.0F / 6, 1.0F}) {
    sum = hn::MulAdd(sum, x2, hn::Set(floats, coefficient));
  }
  return sum * x;
}

/// Integer phases are already reduced.
HWY_INLINE Phase phase_of(Words turns) {
  const Floats quarter = hn::Set(floats, static_cast<float>(pi / 2));
  const Floats angle = as_signed(turns) * hn::Set(floats, static_cast<float>(pi * 0x1p-31));
  const Floats complement = quarter - hn::Abs(angle);
  return {reduced_sine(complement),
          reduced_sine(hn::CopySign(quarter - hn::Abs(complement), angle))};
}

void phases(const std::uint32_t* turns, std::size_t count, float* cosine, float* sine) {
  for (std::size_t i = 0; i < count; i += hn::Lanes(floats)) {
    const Phase phase = phase_of(hn::LoadU(words, turns + i));
    hn::StoreU(phase.cosine, floats, cosine + i);
    hn::StoreU(phase.sine, floats, sine + i);
  }
}

void harmonics(std::uint32_t x, std::size_t count, float* out) {
  for (std::size_t i = 0; i < count; i += hn::Lanes(floats)) {
    // A sine is the cosine of a quarter turn less.
    const Words index = counting_from(i);
    const Words quarters = hn::ShiftRight<1>(hn::ShiftLeft<31>(index));
    hn::StoreU(phase_of(hn::ShiftRight<1>(index) * hn::Set(words, x) - quarters).cosine, floats,
               out + i);
  }
}

/// So many vectors of each row stay in the registers.
template <std::size_t Vectors>
HWY_INLINE void multiply_vectors(Rows<const float> left, Rows<const float> right, std::size_t depth,
                                 Rows<float> out) {
  const std::size_t lanes = hn::Lanes(floats);
  std::array<Floats, product_rows * Vectors> sums;
  for_each<product_rows * Vectors>([&](std::size_t i) HWY_ATTR { sums[i] = hn::Zero(floats); });
  for (std::size_t k = 0; k < depth; ++k, left.first += left.pitch, right.first += right.pitch) {
    for_each<product_rows * Vectors>([&](std::size_t i) HWY_ATTR {
      sums[i] = hn::MulAdd(hn::Set(floats, left.first[i / Vectors]),
                           hn::LoadU(floats, right.first + i % Vectors * lanes), sums[i]);
    });
  }
  for_each<product_rows * Vectors>([&](std::size_t i) HWY_ATTR {
    hn::StoreU(sums[i], floats, out.first + i / Vectors * out.pitch + i % Vectors * lanes);
  });
}

HWY_FLATTEN void multiply(Rows<const float> left, Rows<const float> right, std::size_t depth,
                          std::size_t columns, Rows<float> out) {
  const std::size_t lanes = hn::Lanes(floats);
  for (std::size_t vectors = columns / lanes; vectors > 0;) {
    // A lone vector would wait for its own sums.
    const std::size_t taken = vectors == 4 ? 2 : std::min<std::size_t>(vectors, 3);
    if (taken == 3) multiply_vectors<3>(left, right, depth, out);
    if (taken == 2) multiply_vectors<2>(left, right, depth, out);
    if (taken == 1) multiply_vectors<1>(left, right, depth, out);
    vectors -= taken;
    right.first += taken * lanes;
    out.first += taken * lanes;
  }
}

/// The cosines of the rows' indices at a coordinate, times the charge, and then the sines.
HWY_INLINE void tabulate_rows(std::uint32_t x, float charge, std::uint32_t rows, float* out) {
  for (std::uint32_t j = 0; j < rows; j += hn::Lanes(floats)) {
    const Phase phase = phase_of(counting_from(j) * hn::Set(words, x));
    hn::StoreU(hn::Set(floats, charge) * phase.cosine, floats, out + j);
    hn::StoreU(hn::Set(floats, charge) * phase.sine, floats, out + padded(rows) + j);
  }
}

HWY_INLINE Phase column_phase(const WaveArrays& waves, std::size_t column, const Point& point) {
  return phase_of(hn::LoadU(words, waves.columns[0] + column) * hn::Set(words, point[0]) +
                  hn::LoadU(words, waves.columns[1] + column) * hn::Set(words, point[1]));
}

/// Calls visit(first column, first row, rows) for each vector of columns.
HWY_INLINE void for_each_column(const WaveArrays& waves, const auto& visit) {
  constexpr std::size_t width = WaveArrays::width;
  static_assert(hn::MaxLanes(floats) <= width);
  std::size_t first_row = 0;
  for (std::size_t group = 0; group < waves.rows.size(); first_row += waves.rows[group++]) {
    for (std::size_t lane = 0; lane < width; lane += hn::Lanes(floats))
      visit(group * width + lane, first_row, waves.rows[group]);
  }
}

HWY_FLATTEN double wave_energy_change(const WaveArrays& arrays, const Point& from,
                                      const Point& to) {
  constexpr std::size_t width = WaveArrays::width;
  const WaveArrays waves = arrays;  // a copy that the stores below cannot alias
  const std::size_t stride = padded(waves.rows[0]);
  tabulate_rows(from[waves.axis], waves.charge, waves.rows[0], waves.row_phases);
  tabulate_rows(to[waves.axis], waves.charge, waves.rows[0], waves.row_phases + 2 * stride);
  Floats sum = hn::Zero(floats);
  for_each_column(waves, [&](std::size_t column, std::size_t first, std::size_t rows) HWY_ATTR {
    const std::size_t lane = column % width;
    const Phase before = column_phase(waves, column, from);
    const Phase after = column_phase(waves, column, to);
    for (std::size_t j = 0; j < rows; ++j) {
      const auto growth = [&](std::size_t mode, Floats change) HWY_ATTR {
        const std::size_t at = (4 * (first + j) + mode) * width + lane;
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
                       hn::LoadU(floats, waves.weight + (first + j) * width + lane), sum);
    }
  });
  return lane_sum(sum);
}

HWY_FLATTEN void add_to_waves(const WaveArrays& arrays, const Point& point) {
  constexpr std::size_t width = WaveArrays::width;
  const WaveArrays waves = arrays;
  const std::size_t stride = padded(waves.rows[0]);
  tabulate_rows(point[waves.axis], waves.charge, waves.rows[0], waves.row_phases);
  for_each_column(waves, [&](std::size_t column, std::size_t first, std::size_t rows) HWY_ATTR {
    const Phase phase = column_phase(waves, column, point);
    float* modes = waves.change + 4 * first * width + column % width;
    for (std::size_t j = 0; j < rows; ++j, modes += 4 * width) {
      for_each<4>([&](std::size_t mode) HWY_ATTR {
        hn::StoreU(hn::MulAdd(mode % 2 == 0 ? phase.cosine : phase.sine,
                              hn::Set(floats, waves.row_phases[mode / 2 * stride + j]),
                              hn::LoadU(floats, modes + mode * width)),
                   floats, modes + mode * width);
      });
    }
  });
}

HWY_FLATTEN std::array<float, 3> wave_slopes(const WaveArrays& arrays, const Point& point) {
  constexpr std::size_t width = WaveArrays::width;
  const WaveArrays waves = arrays;
  const std::size_t stride = padded(waves.rows[0]);
  float* const phases = waves.row_phases;
  tabulate_rows(point[waves.axis], waves.charge, waves.rows[0], phases);
  for (std::size_t j = 0; j < waves.rows[0]; ++j) {
    phases[2 * stride + j] = -static_cast<float>(j) * phases[stride + j];
    phases[3 * stride + j] = static_cast<float>(j) * phases[j];
  }
  std::array<Floats, 3> slopes{hn::Zero(floats), hn::Zero(floats), hn::Zero(floats)};
  for_each_column(waves, [&](std::size_t column, std::size_t first, std::size_t rows) HWY_ATTR {
    // By mode, its sum over the rows' phases, and then over their slopes.
    std::array<Floats, 8> sums;
    for_each<8>([&](std::size_t i) HWY_ATTR { sums[i] = hn::Zero(floats); });
    const float* modes = waves.change + 4 * first * width + column % width;
    for (std::size_t j = 0; j < rows; ++j, modes += 4 * width) {
      for_each<8>([&](std::size_t i) HWY_ATTR {
        sums[i] = hn::MulAdd(hn::LoadU(floats, modes + i % 4 * width),
                             hn::Set(floats, phases[i / 2 * stride + j]), sums[i]);
      });
    }
    const auto [cosine, sine] = column_phase(waves, column, point);
    const Floats across = hn::NegMulAdd(sine, sums[0] + sums[2], cosine * (sums[1] + sums[3]));
    for (std::size_t axis = 0; axis < 2; ++axis)
      slopes[axis] = hn::MulAdd(as_signed(hn::LoadU(words, waves.columns[axis] + column)), across,
                                slopes[axis]);
    slopes[2] += hn::MulAdd(cosine, sums[4] + sums[6], sine * (sums[5] + sums[7]));
  });
  std::array<float, 3> sums{float_sum(slopes[0]), float_sum(slopes[1])};
  sums[waves.axis] += float_sum(slopes[2]);
  return sums;
}

void accumulate(float* sum, const float* change, std::size_t count) {
  for (std::size_t i = 0; i < count; i += hn::Lanes(floats)) {
    hn::StoreU(hn::LoadU(floats, sum + i) + hn::LoadU(floats, change + i), floats, sum + i);
  }
}

}  // namespace pairinv::HWY_NAMESPACE
