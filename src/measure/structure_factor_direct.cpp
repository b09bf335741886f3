#include <hwy/aligned_allocator.h>
#include <algorithm>
#include <numeric>

#include "measure/structure_factor.h"

namespace pairinv {
namespace {

/// The eight wavevectors (±x, ±y, ±z) share eight real sums, of the products of a cosine or a sine
/// along each axis, and the mean of their |ρ_k|² is the sum of the squares of those.
class DirectEstimator : public StructureEstimator {
 public:
  DirectEstimator(const StatePoint& state, Shells shells, const Kernels& kernels)
      : state_(state),
        shells_(std::move(shells)),
        kernels_(&kernels),
        stride_(padded(state.particles)),
        coordinates_(stride_),
        products_(hwy::AllocateAligned<float>(4 * stride_)) {
    for (int axis = 0; axis < 3; ++axis) {
      limits_.at(axis) = axis < state.dimension ? shells_.largest_index() : 0;
      phases_.at(axis) = hwy::AllocateAligned<float>(2 * stride_ * (limits_.at(axis) + 1));
    }
  }

  StructureSample measure(std::span<const Point> positions) override {
    ShellSums sums(shells_, state_.particles);
    const auto signs = [](std::int64_t n) { return n == 0 ? 1 : 2; };
    for_each_class(positions,
                   [&](std::int64_t x, std::int64_t y, std::int64_t z, const Parts& parts) {
                     sums.add(x * x + y * y + z * z,
                              std::inner_product(parts.begin(), parts.end(), parts.begin(), 0.0),
                              signs(x) * signs(y) * signs(z));
                   });
    return sums.result();
  }

  void visit(std::span<const Point> positions, const ModeVisitor& visitor) override {
    for_each_class(positions, [&](int x, int y, int z, const Parts& p) {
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
  /// Bits 0, 1 and 2 of the index are set for a sine along x, y and z.
  using Parts = std::array<double, 8>;

  void for_each_class(std::span<const Point> positions, const auto& take) {
    tabulate_phases(positions);
    const std::int64_t end = shells_.edges.back();
    for (std::int64_t z = 0; z <= limits_[2]; ++z) {
      for (std::int64_t y = 0; y <= limits_[1] && y * y + z * z < end; ++y) {
        kernels_->phase_products(phase(2, z), phase(1, y), stride_, products_.get());
        for (std::int64_t x = 0; x * x + y * y + z * z < end; ++x) {
          Parts parts{};
          kernels_->mode_sums(products_.get(), phase(0, x), stride_, parts.data());
          take(x, y, z, parts);
        }
      }
    }
  }

  float* phase(int axis, std::int64_t harmonic) {
    return phases_.at(axis).get() + 2 * stride_ * harmonic;
  }

  void tabulate_phases(std::span<const Point> positions) {
    for (int axis = 0; axis < 3; ++axis) {
      for (std::size_t i = 0; i < positions.size(); ++i) coordinates_[i] = positions[i][axis];
      for (int harmonic = 0; harmonic <= limits_.at(axis); ++harmonic) {
        float* cosine = phase(axis, harmonic);
        kernels_->phases(coordinates_.data(), stride_, harmonic, cosine, cosine + stride_);
        std::fill(cosine + positions.size(), cosine + stride_, 0.0F);
      }
    }
  }

  StatePoint state_;
  Shells shells_;
  const Kernels* kernels_;
  std::size_t stride_;
  std::array<int, 3> limits_{};
  std::vector<std::uint32_t> coordinates_;
  hwy::AlignedFreeUniquePtr<float[]> products_;               // NOLINT(*-c-arrays)
  std::array<hwy::AlignedFreeUniquePtr<float[]>, 3> phases_;  // NOLINT(*-c-arrays)
};

}  // namespace

std::unique_ptr<StructureEstimator> direct_estimator(const StatePoint& state, const Shells& shells,
                                                     const Kernels& kernels) {
  return std::make_unique<DirectEstimator>(state, shells, kernels);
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
