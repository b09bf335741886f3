#include "measure/slow_waves.h"

#include <algorithm>
#include <cmath>

namespace pairinv {
namespace {

/// A wave is slow if successive blocks are so strongly correlated; there must be enough of them to
/// tell.
constexpr double slow_correlation = 0.5;
constexpr Index fewest_blocks_a_chain = 16;
/// Once a chain is so many relaxation times long, its blocks give the error by themselves.
constexpr double relaxed_length = 20;
/// S beyond the slow waves is the mean over at least so many wavevectors.
constexpr double reference_modes = 100;

/// A row for each shell: the S of the number of particles, whatever their species.
Matrix number_structure_blocks(const MeasurementPlan& plan, const BlockSeries& series) {
  const Channels& channels = plan.channels;
  Matrix sum = Matrix::Zero(plan.shells.size(), series.blocks.cols());
  for (int pair = 0; pair < channels.pairs(); ++pair)
    sum += channels.pair_weight(pair) *
           series.blocks.middleRows(plan.shell_row(0, channels.channel(pair)), sum.rows());
  return sum;
}

/// The mean square of the change from one block to the next; 0 if they are not slow.
double slow_change(const Vector& blocks, int chains) {
  const Eigen::Map<const Matrix> by_chain(blocks.data(), blocks.size() / chains, chains);
  const Index steps = by_chain.rows() - 1;
  const double change = (by_chain.topRows(steps) - by_chain.bottomRows(steps)).cwiseAbs2().mean();
  const double variance = (blocks.array() - blocks.mean()).square().mean();
  return change < 2 * (1 - slow_correlation) * variance ? change : 0;
}

}  // namespace

Vector standard_errors(const MeasurementPlan& plan, const BlockSeries& series) {
  Vector variance = series.variance_of_mean();
  const Index blocks = series.blocks.cols() / series.chains;
  if (blocks < fewest_blocks_a_chain) return variance.cwiseSqrt();
  const BlockSeries number{number_structure_blocks(plan, series), series.chains};
  const Vector found = number.mean();
  const Vector counts = to_vector(plan.shells.counts);
  // A chain's length in relaxation times, were the shell's S equal to `level`. With m independent
  // waves the mean square change is 4/3 S² / m for each relaxation time of a block's length.
  const auto length = [&](Index shell, double level) {
    const double change = slow_change(number.blocks.row(shell), series.chains);
    return change > 0 && found[shell] > 0 ? 0.75 * counts[shell] / 2 * change /
                                                (found[shell] * level) * static_cast<double>(blocks)
                                          : relaxed_length;
  };
  Index slow = 0;
  while (slow < found.size() && length(slow, found[slow]) < relaxed_length) ++slow;
  Index beyond = 0;
  while (slow + beyond < found.size() && counts.segment(slow, beyond).sum() < reference_modes)
    ++beyond;
  const double reference = found.segment(slow, beyond).dot(counts.segment(slow, beyond)) /
                           std::max(counts.segment(slow, beyond).sum(), 1.0);

  const Vector seen = number.variance_of_mean();
  for (int shell = 0; shell < slow; ++shell) {
    // A wave that has not yet grown to its size says too little of it.
    const double level = std::max(found[shell], reference);
    const double x = length(shell, level);
    const double memory = -std::expm1(-x) / x;
    const double expected =
        2 * (1 - memory) / x * square(level) / (counts[shell] / 2 * series.chains) +
        square(memory * (level - found[shell]));
    for (int pair = 0; pair < plan.channels.pairs(); ++pair)
      variance[plan.shell_row(shell, plan.channels.channel(pair))] +=
          std::max(expected - seen[shell], 0.0);
  }
  return variance.cwiseSqrt();
}

}  // namespace pairinv
