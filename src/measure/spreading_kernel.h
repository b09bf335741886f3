// The "exponential of a semicircle", which spreads a particle over a few nodes of a periodic grid
// (Barnett, Magland and af Klinteberg, SIAM J. Sci. Comput. 41, C479). The grid's transform over
// the kernel's is that of the particles, but for a relative error of about
// exp(-π Width √(1 - 2 n / nodes)) up to the harmonic n.
#pragma once

#include "core/geometry.h"
#include "core/interpolation.h"
#include "core/linear_algebra.h"

namespace pairinv {

template <int Width>
class SpreadingKernel {
 public:
  using Row = Eigen::Array<float, Width, 1>;

  SpreadingKernel(int nodes, int largest_harmonic) : nodes_(nodes) {
    constexpr double safety = 0.976;
    const double sharpness = safety * pi * Width * (1 - 1.0 * largest_harmonic / nodes);
    const auto kernel = [&](double x) {
      return std::exp(sharpness * (std::sqrt(std::max(1 - square(2 * x / Width), 0.0)) - 1));
    };
    for (int i = 0; i <= 1 << offset_bits; ++i) {
      Row& row = rows_.emplace_back();
      for (int j = 0; j < Width; ++j)
        row[j] = static_cast<float>(kernel(j + 1 - Width / 2.0 - std::ldexp(i, -offset_bits)));
    }
    for (int n = 0; n <= largest_harmonic; ++n) {
      const auto wave = [&](double x) { return kernel(x) * std::cos(2 * pi * n * x / nodes); };
      gains_.push_back(2 * gauss_integral<30>(wave, 0.0, Width / 2.0));
    }
  }

  /// The first node that a coordinate is spread over, and its weights from there on.
  [[nodiscard]] std::size_t cell(std::uint32_t x) const { return part_of(x, nodes_); }
  [[nodiscard]] Row weights(std::uint32_t x) const {
    const std::uint32_t offset = x * nodes_;  // wraps to the fraction of a cell
    const std::uint32_t row = offset >> (32 - offset_bits);
    const float rest = static_cast<float>(offset << offset_bits) * 0x1p-32F;
    return rows_[row] + rest * (rows_[row + 1] - rows_[row]);
  }
  /// The kernel's transform.
  [[nodiscard]] double gain(int harmonic) const { return gains_[harmonic]; }

 private:
  static constexpr int offset_bits = 10;

  int nodes_;
  std::vector<Row> rows_;
  std::vector<double> gains_;
};

}  // namespace pairinv
