#include "measure/slow_waves.h"

#include "support.h"

namespace pairinv {
namespace {

/// The rms of (S - 1) / error in the first shell, over many runs of waves that diffuse. The runs
/// are so many relaxation times of its intensity long, and the waves start at this share of their
/// size.
std::array<double, 2> slow_wave_deviations(double length, double start) {
  constexpr int blocks = 64;
  constexpr int steps = 4 * blocks;
  constexpr int runs = 150;
  MeasurementPlan plan;
  plan.shells.counts = {6, 120};
  plan.shells.wavenumbers = {0.1, 1};
  std::mt19937 random(1);
  std::array<double, 2> squares{};
  for (int run = 0; run < runs; ++run) {
    BlockSeries series{Matrix::Zero(plan.rows(), blocks)};
    Vector amplitudes = start * normal_vector(6, random);
    const double kept = std::exp(-length / steps / 2);
    for (int step = 0; step < steps; ++step) {
      amplitudes = kept * amplitudes + std::sqrt(1 - kept * kept) * normal_vector(6, random);
      series.blocks(0, step / 4) += amplitudes.cwiseAbs2().mean() / 4;
    }
    series.blocks.row(1) = 1 + 0.1 * normal_vector(blocks, random).array();
    const double gap = series.mean()[0] - 1;
    squares[0] += square(gap / standard_errors({}, plan, series)[0]) / runs;
    squares[1] += square(gap) / series.variance_of_mean()[0] / runs;
  }
  return {std::sqrt(squares[0]), std::sqrt(squares[1])};
}

}  // namespace

TEST(SlowWaves, ErrorsHoldWhereBlocksAloneUnderstateThem) {
  for (const auto& [length, start] : {std::pair{0.2, 1.0}, {2.0, 1.0}, {0.2, 0.0}}) {
    const auto [honest, by_blocks] = slow_wave_deviations(length, start);
    EXPECT_GT(by_blocks, 2) << length;
    EXPECT_THAT(honest, testing::AllOf(testing::Gt(0.5), testing::Lt(1.3))) << length;
  }
}

TEST(SlowWaves, FastOnesKeepTheirErrors) {
  const auto [honest, by_blocks] = slow_wave_deviations(500, 1);
  EXPECT_EQ(honest, by_blocks);
}

}  // namespace pairinv
