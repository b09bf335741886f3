#include <algorithm>
#include <numeric>

#include "measure/structure_factor.h"

namespace pairinv {
namespace {

/// The eight wavevectors (±x, ±y, ±z) share eight real sums, of the products of a cosine or a sine
/// along each axis, and the mean of their |ρ_k|² is the sum of the squares of those. Bits 0, 1 and
/// 2 of the index are set for a sine along x, y and z.
using Parts = std::array<double, 8>;

/// The sums over one set of particles.
class ModeSums {
 public:
  ModeSums(int dimension, int particles, int largest_index, const Kernels& kernels)
      : kernels_(&kernels),
        stride_(padded(particles)),
        coordinates_(stride_),
        products_(4 * stride_) {
    for (int axis = 0; axis < 3; ++axis)
      phases_.at(axis).resize(2 * stride_ * (axis < dimension ? largest_index + 1 : 1));
  }

  void tabulate(std::span<const Point> positions) {
    for (int axis = 0; axis < 3; ++axis) {
      for (std::size_t i = 0; i < positions.size(); ++i) coordinates_[i] = positions[i][axis];
      for (std::uint32_t harmonic = 0; 2 * stride_ * harmonic < phases_.at(axis).size();
           ++harmonic) {
        float* cosine = phase(axis, harmonic);
        kernels_->phases(coordinates_.data(), stride_, harmonic, cosine, cosine + stride_);
        std::fill(cosine + positions.size(), cosine + stride_, 0.0F);
      }
    }
  }
  void choose_row(int y, int z) {
    kernels_->phase_products(phase(2, z), phase(1, y), stride_, products_.data());
  }
  Parts in_row(int x) {
    Parts parts{};
    kernels_->mode_sums(products_.data(), phase(0, x), stride_, parts.data());
    return parts;
  }

 private:
  float* phase(int axis, std::size_t harmonic) { return &phases_.at(axis)[2 * stride_ * harmonic]; }

  const Kernels* kernels_;
  std::size_t stride_;
  std::vector<std::uint32_t> coordinates_;
  Aligned<float> products_;
  std::array<Aligned<float>, 3> phases_;
};

/// Calls take(x, y, z) for each class of the shells, once the sets stand at its row.
void for_each_class(int dimension, const Shells& shells, std::span<ModeSums> sets,
                    const auto& take) {
  const std::int64_t end = shells.edges.back();
  const auto limit = [&](int axis) { return axis < dimension ? shells.largest_index() : 0; };
  for (std::int64_t z = 0; z <= limit(2); ++z) {
    for (std::int64_t y = 0; y <= limit(1) && y * y + z * z < end; ++y) {
      for (ModeSums& set : sets) set.choose_row(static_cast<int>(y), static_cast<int>(z));
      for (std::int64_t x = 0; x * x + y * y + z * z < end; ++x)
        take(static_cast<int>(x), static_cast<int>(y), static_cast<int>(z));
    }
  }
}

void add_class(ShellSums& sums, std::int64_t x, std::int64_t y, std::int64_t z,
               const Parts& parts) {
  const auto signs = [](std::int64_t n) { return n == 0 ? 1 : 2; };
  sums.add(x * x + y * y + z * z,
           std::inner_product(parts.begin(), parts.end(), parts.begin(), 0.0),
           signs(x) * signs(y) * signs(z));
}

class DirectEstimator : public StructureEstimator {
 public:
  DirectEstimator(const StatePoint& state, Shells shells, const Kernels& kernels)
      : state_(state),
        shells_(std::move(shells)),
        all_(state.dimension, state.particles, shells_.largest_index(), kernels) {}

  StructureSample measure(std::span<const Point> positions) override {
    ShellSums sums(shells_, state_.particles);
    all_.tabulate(positions);
    for_each_class(state_.dimension, shells_, {&all_, 1},
                   [&](int x, int y, int z) { add_class(sums, x, y, z, all_.in_row(x)); });
    return sums.result();
  }

  void visit(std::span<const Point> positions, const ModeVisitor& visitor) override {
    all_.tabulate(positions);
    for_each_class(state_.dimension, shells_, {&all_, 1}, [&](int x, int y, int z) {
      const Parts p = all_.in_row(x);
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

std::unique_ptr<StructureEstimator> direct_estimator(const StatePoint& state, const Shells& shells,
                                                     const Kernels& kernels) {
  return std::make_unique<DirectEstimator>(state, shells, kernels);
}

MixtureEstimator direct_mixture_estimator(int dimension, const std::vector<int>& starts,
                                          const Shells& shells, const Kernels& kernels) {
  std::vector<ModeSums> sets;
  for (std::size_t a = 0; a + 1 < starts.size(); ++a)
    sets.emplace_back(dimension, starts[a + 1] - starts[a], shells.largest_index(), kernels);
  return [=](std::span<const Point> positions) mutable {
    const auto count = [&](std::size_t a) { return starts[a + 1] - starts[a]; };
    std::vector<ShellSums> sums;
    for (std::size_t a = 0; a < sets.size(); ++a) {
      sets[a].tabulate(positions.subspan(starts[a], count(a)));
      for (std::size_t b = a; b < sets.size(); ++b)
        sums.emplace_back(shells, count(a) + (a == b ? 0 : count(b)));
    }
    std::vector<Parts> parts(sets.size());
    for_each_class(dimension, shells, sets, [&](int x, int y, int z) {
      for (std::size_t a = 0; a < sets.size(); ++a) parts[a] = sets[a].in_row(x);
      for (std::size_t a = 0, pair = 0; a < sets.size(); ++a) {
        for (std::size_t b = a; b < sets.size(); ++b) {
          Parts together = parts[a];
          for (std::size_t i = 0; b > a && i < together.size(); ++i) together[i] += parts[b][i];
          add_class(sums[pair++], x, y, z, together);
        }
      }
    });
    std::vector<StructureSample> samples(sums.size());
    std::ranges::transform(sums, samples.begin(), &ShellSums::result);
    return samples;
  };
}

double direct_estimator_cost(const StatePoint& state, const Shells& shells) {
  const int limit = shells.largest_index() + 1;
  const double classes = ball_volume(state.dimension, limit / 2.0);
  constexpr double term_ns = 0.13;
  constexpr double class_ns = 30;
  constexpr double phase_ns = 0.5;
  return classes * (term_ns * state.particles + class_ns) +
         phase_ns * state.dimension * limit * state.particles;
}

}  // namespace pairinv
