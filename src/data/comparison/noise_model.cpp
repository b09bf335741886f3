#include "data/comparison/noise_model.h"

#include <algorithm>
#include <cmath>

#include "core/geometry.h"

namespace pairinv {
namespace {

/// A bin of lower g₂ has too few pairs to say how large the errors are.
constexpr double least_informative_g2 = 0.02;
/// χ² shows a misfit once it exceeds this many times its mean, plus so many standard deviations:
/// the variances behind it are themselves estimates.
constexpr double chi2_allowance = 1.4;
constexpr double chi2_deviations = 4;
/// The excess variance is sought over this range of its logarithm, to so many binary digits.
constexpr double excess_log_range = 14;
constexpr int excess_bits = 16;
/// A misfit is taken to be correlated over at most this many rows, and a quarter of its set.
constexpr Index longest_misfit_lag = 25;
/// A variance is averaged with so many neighbours on each side.
constexpr Index variance_window = 2;
/// More blocks are merged, so that the work here does not grow with the number of chains.
constexpr Index enough_blocks = 128;
/// Each collective fluctuation needs this many blocks to stand out from chance.
constexpr Index blocks_per_factor = 8;
/// Of the ideal noise; keeps the weight of a row that never changed finite.
constexpr double least_relative_variance = 1e-12;
/// Fewer rows than this cannot estimate an error of their own.
constexpr Index fewest_rows_apart = 20;
/// The estimate settles within these passes, or twice as many if a constraint forces a misfit.
constexpr int excess_passes = 5;

/// The rows of a group that carry information.
std::vector<Index> informative_rows(const Residuals& rows, const RowGroup& group) {
  std::vector<Index> found;
  for (Index i = group.begin; i < group.end(); ++i) {
    const bool is_histogram =
        group.kind == DataKind::pair_correlation || group.kind == DataKind::distribution;
    if (!is_histogram || rows.level[i] > least_informative_g2) found.push_back(i);
  }
  return found;
}

double typical_value(const Residuals& rows, const RowGroup& group, const Vector& values) {
  return median(to_std(values(informative_rows(rows, group))));
}

/// The level variance that must be added for χ² to be what noise and `fitted` parameters leave.
double excess_variance(const Vector& misfit, const Vector& variance, double fitted) {
  const auto count = static_cast<double>(misfit.size());
  const auto chi2 = [&](double extra) {
    return (misfit.array().square() / (variance.array() + extra)).sum();
  };
  if (chi2(0) < chi2_allowance * count + chi2_deviations * std::sqrt(2 * count)) return 0;
  const double expected = std::max(count - fitted, count / 2);
  const auto gap = [&](double log) { return square(std::log(chi2(std::exp(log)) / expected)); };
  const double highest = std::log(misfit.squaredNorm() / expected);
  return std::exp(minimise_scalar(gap, highest - excess_log_range, highest, excess_bits));
}

/// Σ ρ(lag)², which is also right for a misfit that oscillates.
double correlated_rows(const Vector& misfit) {
  const Index count = misfit.size();
  double rows = 1;
  for (Index lag = 1; lag < std::min(count / 4, longest_misfit_lag); ++lag) {
    rows +=
        2 * square(misfit.head(count - lag).dot(misfit.tail(count - lag)) / misfit.squaredNorm()) -
        2.0 / static_cast<double>(count);
  }
  return std::max(rows, 1.0);
}

/// Error bars from a few blocks scatter, and a weight taken from a low one would be too large. So
/// each variance is averaged with its neighbours and floored by the typical noise of such a row.
Vector smoothed_variance(const Residuals& rows, const Vector& variance) {
  const Vector ratio = variance.cwiseQuotient(rows.noise_shape);
  Vector smoothed(rows.size());
  for (const RowGroup& group : rows.groups) {
    const double typical = typical_value(rows, group, ratio);
    for (Index i = group.begin; i < group.end(); ++i) {
      const Index from = std::max(i - variance_window, group.begin);
      const Index to = std::min(i + variance_window + 1, group.end());
      smoothed[i] = rows.noise_shape[i] * std::max(ratio.segment(from, to - from).mean(), typical);
    }
  }
  return smoothed;
}

Vector block_variance(const Residuals& rows, const BlockSeries& series) {
  return smoothed_variance(rows, series.variance_of_mean())
      .cwiseMax(least_relative_variance * rows.noise_shape);
}

BlockSeries coarsened(const BlockSeries& series) {
  const Index group = (series.blocks.cols() + enough_blocks / 2) / enough_blocks;
  if (group < 2) return series;
  BlockSeries coarse{Matrix(series.blocks.rows(), series.blocks.cols() / group)};
  for (Index j = 0; j < coarse.blocks.cols(); ++j)
    coarse.blocks.col(j) = series.blocks.middleCols(j * group, group).rowwise().mean();
  return coarse;
}

struct Factors {
  Covariance covariance;
  Matrix common;  ///< the part of the blocks that the shared fluctuations explain
};

/// Factor analysis of blocks that have zero mean: principal components, in units of each row's own
/// noise, less the height that components reach by chance.
Factors find_factors(const Residuals& rows, const BlockSeries& series, const Vector& total) {
  const Index blocks = series.blocks.cols();
  const Index count = std::min(blocks, rows.size()) / blocks_per_factor;
  Factors factors{{total, Matrix(rows.size(), 0)}, Matrix::Zero(rows.size(), blocks)};
  for (int pass = 0; pass < 2 && count > 0; ++pass) {
    const Eigensystem modes =
        eigensystem(weighted_gram(series.blocks, factors.covariance.own.cwiseInverse()));
    const Eigen::ArrayXd shares =
        1 - modes.values[blocks - count - 1] / modes.values.tail(count).array().max(tiny);
    const Matrix scores = modes.vectors.rightCols(count).transpose();
    const Matrix loadings = product(series.blocks, scores.transpose());
    factors.common = product(loadings * shares.matrix().asDiagonal(), scores);
    const Vector spread = BlockSeries{scores, series.chains}.variance_of_mean();
    factors.covariance = {block_variance(rows, {series.blocks - factors.common, series.chains}),
                          loadings * (shares.max(0) * spread.array()).sqrt().matrix().asDiagonal()};
  }
  // A scalar that forces g₂ off its target must not be excused by that misfit.
  for (const Index i : rows.scalars) {
    factors.covariance.own[i] = total[i];
    factors.covariance.shared.row(i).setZero();
    factors.common.row(i).setZero();
  }
  return factors;
}

NoiseModel statistical_noise(const Residuals& rows, BlockSeries series) {
  series.blocks.colwise() -= series.mean();
  const Vector variance = block_variance(rows, series);
  const Factors factors = find_factors(rows, series, variance);
  Vector ratio = smoothed_variance(rows, rows.target_variance).cwiseQuotient(variance);
  // One ratio for all the shared part: ratios by row would spoil its shape.
  double shared_ratio = 0;
  for (const RowGroup& group : rows.groups)
    shared_ratio = std::max(shared_ratio, typical_value(rows, group, ratio));
  for (const RowGroup& group : rows.groups) {
    if (group.errors_follow_g2) ratio.segment(group.begin, group.size).setConstant(shared_ratio);
  }
  NoiseModel noise{factors.covariance,
                   {ratio.cwiseProduct(factors.covariance.own),
                    std::sqrt(shared_ratio) * factors.covariance.shared},
                   rows.independent_variance,
                   series,
                   series};
  // Weights that were fitted to these blocks understate their scatter.
  const double unfitted_share = 1 - static_cast<double>(factors.covariance.shared.cols()) /
                                        static_cast<double>(series.blocks.cols());
  noise.simulation_blocks.blocks /= unfitted_share;
  noise.target_blocks.blocks = (ratio.cwiseSqrt().asDiagonal() * (series.blocks - factors.common) +
                                std::sqrt(shared_ratio) * factors.common) /
                               unfitted_share;
  return noise;
}

/// The stretches that each get an excess variance. The errors of a measured S gather about its main
/// peak, so its far end is judged by itself.
std::vector<RowGroup> judged_parts(const Residuals& rows) {
  std::vector<RowGroup> parts;
  for (const RowGroup& group : rows.groups) {
    if (group.is_scalar()) continue;
    const Index far = group.transformed >= fewest_rows_apart ? group.transformed : 0;
    parts.push_back({group, group.begin, group.size - far});
    if (far > 0) parts.push_back({group, group.end() - far, far});
  }
  return parts;
}

}  // namespace

Covariance NoiseModel::statistical() const {
  return {simulation.own + target.own, beside(simulation.shared, target.shared)};
}

Covariance NoiseModel::total() const {
  Covariance sum = statistical();
  sum.own += systematic;
  return sum;
}

Covariance simulation_noise(const Residuals& rows, const BlockSeries& series) {
  BlockSeries centred = coarsened(series);
  centred.blocks.colwise() -= centred.mean();
  return find_factors(rows, centred, block_variance(rows, centred)).covariance;
}

NoiseModel estimate_noise(const Residuals& rows, const Vector& residual, const BlockSeries& series,
                          const Matrix& reachable) {
  NoiseModel noise = statistical_noise(rows, coarsened(series));
  const Vector statistical = noise.statistical().own + rows.independent_variance;
  const std::vector<RowGroup> parts = judged_parts(rows);
  // The parameters are shared out among the sets, of which there are taken to be at least two.
  const double fitted = static_cast<double>(reachable.cols()) /
                        static_cast<double>(std::max<std::size_t>(rows.groups.size(), 2));
  // The estimate grows from zero. From above it can stick: a large error weakens the fit, and what
  // the fit then leaves confirms that error.
  for (int pass = 0; pass < (rows.scalars.empty() ? 1 : 2) * excess_passes; ++pass) {
    const Covariance total = noise.total();
    const Weights weights(total);
    Matrix normal = weights.gram(reachable);
    normal.diagonal().array() += reach_precision;
    // What neither the potential nor the shared fluctuations account for.
    const Vector misfit =
        total.own.asDiagonal() *
        weights(residual -
                reachable * Vector(solve_symmetric(
                                normal, reachable.transpose() * Vector(weights(residual)))));
    const Vector before = noise.systematic;
    for (const RowGroup& part : parts) {
      const std::vector<Index> judged = informative_rows(rows, part);
      if (judged.empty()) continue;
      const Vector left = misfit(judged);
      double excess = excess_variance(left, statistical(judged), fitted);
      if (excess > 0)
        excess *= correlated_rows(left.array() / (statistical(judged).array() + excess).sqrt());
      noise.systematic.segment(part.begin, part.size) =
          rows.independent_variance.segment(part.begin, part.size).array() + excess;
    }
    if (noise.systematic == before) break;
  }
  return noise;
}

}  // namespace pairinv
