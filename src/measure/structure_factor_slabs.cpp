// The particles are spread over planes along the last axis, as a non-uniform FFT does along all.
// The sums within a plane, and the transform across the planes, are then products of matrices.
//
// Here the axes are x, then y, which a plane lacks in 2D, and then z across the planes.
#include <algorithm>
#include <numeric>

#include "measure/spreading_kernel.h"
#include "measure/structure_factor.h"

namespace pairinv {
namespace {

/// The planes under a particle, and those in the shortest wave. They give about five digits.
constexpr int slab_width = 7;
constexpr double planes_a_wave = 3.5;
/// A product of the kernels has the cosine and the sine of so many harmonics for its rows.
constexpr int tile = product_rows / 2;

/// The eight wavevectors (±x, ±y, ±z) share eight real sums, of the products of a cosine or a sine
/// along each axis, and the mean of their |ρ_k|² is the sum of the squares of those. Bits 0, 1 and
/// 2 of the index are set for a sine along x, y and z.
using Parts = std::array<double, 8>;

int plane_count(int largest_index) {
  return std::max(static_cast<int>(planes_a_wave * largest_index), slab_width);
}

/// The sums over one set of particles, for a tile of y and z at a time.
class ModeSums {
 public:
  ModeSums(int dimension, int particles, const Shells& shells, const Kernels& kernels)
      : kernels_(&kernels),
        dimension_(dimension),
        end_(shells.edges.back()),
        period_(plane_count(shells.largest_index())),
        planes_(period_ + slab_width - 1),
        pitch_(whole_vectors(2 * (shells.largest_index() + tile))),
        kernel_(period_, shells.largest_index()),
        starts_(period_ + 1),
        along_x_(particles * pitch_),
        along_y_(particles * pitch_),
        along_z_(planes_ * pitch_),
        weights_(particles),
        weighted_(slab_width * particles * product_rows),
        in_planes_(planes_ * product_rows * pitch_),
        sums_(product_rows * product_rows * pitch_) {
    for (std::size_t plane = 0; plane < planes_; ++plane) {
      for (int z = 0; z <= shells.largest_index(); ++z) {
        const double angle = 2 * pi * z * static_cast<double>(plane) / period_;
        float* wave = &along_z_[plane * pitch_ + 2L * z];
        wave[0] = static_cast<float>(std::cos(angle) / kernel_.gain(z));
        wave[1] = static_cast<float>(std::sin(angle) / kernel_.gain(z));
      }
    }
  }

  void tabulate(std::span<const Point> positions) {
    const int across = dimension_ - 1;
    std::ranges::fill(starts_, 0);
    for (const Point& point : positions) ++starts_[kernel_.cell(point[across]) + 1];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    std::vector<std::size_t> next = starts_;
    for (const Point& point : positions) {
      const std::size_t i = next[kernel_.cell(point[across])]++;
      weights_[i] = kernel_.weights(point[across]);
      kernels_->harmonics(point[0], pitch_, &along_x_[i * pitch_]);
      kernels_->harmonics(point[1] * (dimension_ - 2), dimension_ > 2 ? pitch_ : product_rows,
                          &along_y_[i * pitch_]);
    }
  }

  void choose_y(int y) {
    using Waves = Eigen::Array<float, product_rows, 1>;
    y_ = y;
    float* weighted = weighted_.data();
    for (int plane = 0; plane < static_cast<int>(planes_); ++plane) {
      const int first = std::max(plane + 1 - slab_width, 0);
      const int end = std::min(plane + 1, period_);
      const float* const left = weighted;
      for (int cell = first; cell < end; ++cell) {
        for (std::size_t i = starts_[cell]; i < starts_[cell + 1]; ++i, weighted += product_rows)
          Waves::Map(weighted) =
              weights_[i][plane - cell] * Waves::Map(&along_y_[i * pitch_ + 2L * y]);
      }
      kernels_->multiply({left, product_rows}, {along_x_.data() + starts_[first] * pitch_, pitch_},
                         starts_[end] - starts_[first], columns(0),
                         {&in_planes_[plane * product_rows * pitch_], pitch_});
    }
  }

  void choose_z(int z) {
    z_ = z;
    for (std::size_t row = 0; row < (dimension_ > 2 ? product_rows : 1); ++row)
      kernels_->multiply({&along_z_[2L * z], pitch_},
                         {&in_planes_[row * pitch_], product_rows * pitch_}, planes_, columns(z),
                         {&sums_[row * pitch_], product_rows * pitch_});
  }

  /// With the bits in the order of the true axes.
  [[nodiscard]] Parts parts(int x, int y, int z) const {
    const float* at = &sums_[(2 * product_rows * (z - z_) + 2L * (y - y_)) * pitch_ + 2L * x];
    const std::size_t sine_z = product_rows * pitch_;
    if (dimension_ == 2) return {at[0], at[1], at[sine_z], at[sine_z + 1]};
    return {at[0],      at[1],          at[pitch_],          at[pitch_ + 1],
            at[sine_z], at[sine_z + 1], at[sine_z + pitch_], at[sine_z + pitch_ + 1]};
  }

 private:
  [[nodiscard]] std::size_t whole_vectors(std::size_t count) const {
    return (count + kernels_->lanes - 1) / kernels_->lanes * kernels_->lanes;
  }
  [[nodiscard]] std::size_t columns(int z) const {
    const std::int64_t room = end_ - 1 - std::int64_t{y_} * y_ - std::int64_t{z} * z;
    return whole_vectors(2 * (static_cast<std::size_t>(std::sqrt(room)) + 1));
  }

  const Kernels* kernels_;
  int dimension_;
  std::int64_t end_;    ///< of |n|²
  int period_;          ///< planes
  std::size_t planes_;  ///< the last ones repeat the first
  std::size_t pitch_;   ///< of every table: the cosine and the sine of each harmonic in turn
  SpreadingKernel<slab_width> kernel_;
  std::vector<std::size_t> starts_;   ///< by cell, among the sorted particles
  Aligned<float> along_x_, along_y_;  ///< by particle
  Aligned<float> along_z_;            ///< by plane
  std::vector<SpreadingKernel<slab_width>::Row> weights_;
  Aligned<float> weighted_;
  Aligned<float> in_planes_;  ///< by plane, y and x
  Aligned<float> sums_;       ///< by z, y and x
  int y_ = 0;
  int z_ = 0;
};

/// Calls take(n, sums) for each class of the shells. `sums` gives the parts of any of the sets.
void for_each_class(int dimension, const Shells& shells, std::span<ModeSums> sets,
                    const auto& take) {
  const int rows = dimension > 2 ? shells.largest_index() + 1 : 1;
  const auto is_within = [end = shells.edges.back()](std::int64_t x, std::int64_t y,
                                                     std::int64_t z) {
    return x * x + y * y + z * z < end;
  };
  const auto take_row = [&](int y, int z) {
    for (int x = 0; is_within(x, y, z); ++x)
      take(dimension > 2 ? std::array{x, y, z} : std::array{x, z, 0},
           [&](std::size_t set) { return sets[set].parts(x, y, z); });
  };
  for (int y = 0; y < rows && is_within(0, y, 0); y += tile) {
    for (ModeSums& set : sets) set.choose_y(y);
    for (int z = 0; is_within(0, y, z); z += tile) {
      for (ModeSums& set : sets) set.choose_z(z);
      for (int row = 0; row < tile * tile && y + row / tile < rows; ++row)
        take_row(y + row / tile, z + row % tile);
    }
  }
}

inline void add_class(ShellSums& sums, const std::array<int, 3>& n, const Parts& parts) {
  const auto signs = [](int index) { return index == 0 ? 1 : 2; };
  sums.add(std::int64_t{n[0]} * n[0] + std::int64_t{n[1]} * n[1] + std::int64_t{n[2]} * n[2],
           Eigen::Vector<double, 8>::Map(parts.data()).squaredNorm(),
           signs(n[0]) * signs(n[1]) * signs(n[2]));
}

class SlabEstimator : public StructureEstimator {
 public:
  SlabEstimator(const StatePoint& state, Shells shells, const Kernels& kernels)
      : state_(state),
        shells_(std::move(shells)),
        all_(state.dimension, state.particles, shells_, kernels) {}

  StructureSample measure(std::span<const Point> positions) override {
    ShellSums sums(shells_, state_.particles);
    all_.tabulate(positions);
    for_each_class(state_.dimension, shells_, {&all_, 1},
                   [&](const auto& n, const auto& parts) { add_class(sums, n, parts(0)); });
    return sums.result();
  }

  void visit(std::span<const Point> positions, const ModeVisitor& visitor) override {
    all_.tabulate(positions);
    for_each_class(state_.dimension, shells_, {&all_, 1}, [&](const auto& n, const auto& parts) {
      const auto [x, y, z] = n;
      const Parts p = parts(0);
      for (int sy = 1; sy >= (y > 0 ? -1 : 1); sy -= 2) {
        for (int sz = 1; sz >= (z > 0 ? -1 : 1); sz -= 2) {
          // Each sine brings a factor of i and the sign of its index.
          const double real = p[0] - sy * sz * p[6] - sy * p[3] - sz * p[5];
          const double imaginary = p[1] - sy * sz * p[7] + sy * p[2] + sz * p[4];
          visitor({x, sy * y, sz * z}, real * real + imaginary * imaginary, x > 0 ? 2 : 1);
        }
      }
    });
  }

 private:
  StatePoint state_;
  Shells shells_;
  ModeSums all_;
};

}  // namespace

std::unique_ptr<StructureEstimator> slab_estimator(const StatePoint& state, const Shells& shells,
                                                   const Kernels& kernels) {
  return std::make_unique<SlabEstimator>(state, shells, kernels);
}

MixtureEstimator slab_mixture_estimator(int dimension, const std::vector<int>& starts,
                                        const Shells& shells, const Kernels& kernels) {
  std::vector<ModeSums> sets;
  for (std::size_t a = 0; a + 1 < starts.size(); ++a)
    sets.emplace_back(dimension, starts[a + 1] - starts[a], shells, kernels);
  return [=](std::span<const Point> positions) mutable {
    const auto count = [&](std::size_t a) { return starts[a + 1] - starts[a]; };
    std::vector<ShellSums> sums;
    for (std::size_t a = 0; a < sets.size(); ++a) {
      sets[a].tabulate(positions.subspan(starts[a], count(a)));
      for (std::size_t b = a; b < sets.size(); ++b)
        sums.emplace_back(shells, count(a) + (a == b ? 0 : count(b)));
    }
    std::vector<Parts> parts(sets.size());
    for_each_class(dimension, shells, sets, [&](const auto& n, const auto& parts_of) {
      for (std::size_t a = 0; a < sets.size(); ++a) parts[a] = parts_of(a);
      for (std::size_t a = 0, pair = 0; a < sets.size(); ++a) {
        for (std::size_t b = a; b < sets.size(); ++b) {
          Parts together = parts[a];
          for (std::size_t i = 0; b > a && i < together.size(); ++i) together[i] += parts[b][i];
          add_class(sums[pair++], n, together);
        }
      }
    });
    std::vector<StructureSample> samples(sums.size());
    std::ranges::transform(sums, samples.begin(), &ShellSums::result);
    return samples;
  };
}

double slab_estimator_cost(const StatePoint& state, const Shells& shells) {
  // Threads do not share it, and its tables would leave the cache.
  constexpr int most_particles = 16000;
  if (state.dimension == 1 || state.particles >= most_particles) return infinity;
  constexpr double product_ns = 0.02;
  constexpr double class_ns = 4;
  constexpr double phase_ns = 1;
  const double limit = shells.largest_index() + tile;
  const double in_plane = state.dimension > 2 ? ball_volume(2, limit) : 2 * product_rows * limit;
  const double modes = ball_volume(state.dimension, limit);
  return product_ns * (in_plane * slab_width * state.particles +
                       modes * plane_count(shells.largest_index())) +
         class_ns * modes / (1 << state.dimension) + phase_ns * limit * state.particles;
}

}  // namespace pairinv
