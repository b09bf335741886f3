#include "measure/slow_waves.h"

#include <algorithm>
#include <cmath>

#include "model/term.h"

namespace pairinv {
namespace {

/// A wave is slow if successive blocks are so strongly correlated, and if a sixteenth of a chain
/// holds less than this share of its whole change. Shorter lags would see mostly the rattling in
/// cages.
constexpr double slow_correlation = 0.5;
constexpr Index lags_a_chain = 16;
constexpr double largest_change = 0.9;
/// The slow waves end where so many shells in a row are fast.
constexpr int fast_shells_in_a_row = 3;
/// The S that a shell should have is a mean over at least so many wavevectors.
constexpr double reference_modes = 300;

/// A row for each shell: the S of the number of particles, whatever their species.
Matrix number_structure_blocks(const MeasurementPlan& plan, const BlockSeries& series) {
  const Channels& channels = plan.channels;
  Matrix sum = Matrix::Zero(plan.shells.size(), series.blocks.cols());
  for (int pair = 0; pair < channels.pairs(); ++pair)
    sum += channels.pair_weight(pair) *
           series.blocks.middleRows(plan.shell_row(0, channels.channel(pair)), sum.rows());
  return sum;
}

/// Half the mean square of the change over a lag. A column is a chain.
double semivariance(const Matrix& blocks, Index lag) {
  const Index steps = blocks.rows() - lag;
  return (blocks.topRows(steps) - blocks.bottomRows(steps)).cwiseAbs2().mean() / 2;
}

/// A chain's length in relaxation times, for blocks that would have this variance in the long run.
/// Infinity if they are not slow.
double length_in_relaxations(const Matrix& blocks, double variance) {
  const Index lag = blocks.rows() / lags_a_chain;
  const double change = semivariance(blocks, lag) / variance;
  if (!(change > 0 && change < largest_change) ||
      semivariance(blocks, 1) >
          (1 - slow_correlation) * (blocks.array() - blocks.mean()).square().mean())
    return infinity;
  // Averaging over a block shortens the lag by a third of one.
  return -std::log1p(-change) * static_cast<double>(blocks.rows()) /
         (static_cast<double>(lag) - 1.0 / 3);
}

double mean_from(const Vector& values, const Vector& counts, Index first) {
  Index size = 1;
  while (first + size < values.size() && counts.segment(first, size).sum() < reference_modes)
    ++size;
  return values.segment(first, size).dot(counts.segment(first, size)) /
         counts.segment(first, size).sum();
}

}  // namespace

double awaited_wavenumber(const StatePoint& state) {
  constexpr std::array wavelength_in_spacings{64.0, 32.0, 12.0};
  return 2 * pi / (state.spacing() * wavelength_in_spacings.at(state.dimension - 1));
}

Vector standard_errors(const StatePoint& state, const MeasurementPlan& plan,
                       const BlockSeries& series) {
  Vector variance = series.variance_of_mean();
  const Index blocks = series.blocks.cols() / series.chains;
  if (blocks < lags_a_chain) return variance.cwiseSqrt();
  const BlockSeries number{number_structure_blocks(plan, series), series.chains};
  const Vector found = number.mean();
  const Vector seen = number.variance_of_mean();
  const Vector counts = to_vector(plan.shells.counts);
  const Index awaited = std::min<Index>(
      (to_vector(plan.shells.wavenumbers).array() < awaited_wavenumber(state)).count(),
      found.size() - 1);
  for (int shell = 0, fast = 0; shell < found.size() && fast < fast_shells_in_a_row; ++shell) {
    // A longer wave may not have grown to its size yet, and then says too little of S.
    const double level =
        shell < awaited ? std::max(found[shell], mean_from(found, counts, awaited)) : found[shell];
    const double waves = counts[shell] / 2;
    const double x = length_in_relaxations(number.blocks.row(shell).reshaped(blocks, series.chains),
                                           found[shell] * level / waves);
    fast = std::isinf(x) ? fast + 1 : 0;
    if (fast > 0) continue;
    const double memory = -std::expm1(-x) / x;
    const double expected = 2 * (1 - memory) / x * square(level) / (waves * series.chains) +
                            square(memory * (level - found[shell]));
    for (int pair = 0; pair < plan.channels.pairs(); ++pair)
      variance[plan.shell_row(shell, plan.channels.channel(pair))] +=
          std::max(expected - seen[shell], 0.0);
  }
  return variance.cwiseSqrt();
}

}  // namespace pairinv
