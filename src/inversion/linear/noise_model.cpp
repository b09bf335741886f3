#include "inversion/linear/noise_model.h"

#include <algorithm>

namespace pairinv {
namespace {

using Group = std::vector<Index>;

/// The rows of a part of a group that carry information.
Group informative_rows(const Residuals& rows, const RowGroup& group, Index begin, Index end) {
  Group found;
  for (Index i = begin; i < end; ++i) {
    if (group.kind != RowKind::g2 || rows.level[i] > 0.02) found.push_back(i);
  }
  return found;
}

double typical_value(const Residuals& rows, const RowGroup& group, const Vector& values) {
  return median(to_std(values(informative_rows(rows, group, group.begin, group.end()))));
}

/// The level variance that must be added for χ² to be what noise and `fitted` parameters leave.
double excess_variance(const Vector& misfit, const Vector& variance, double fitted) {
  const auto count = static_cast<double>(misfit.size());
  const auto chi2 = [&](double extra) {
    return (misfit.array().square() / (variance.array() + extra)).sum();
  };
  if (chi2(0) < 1.4 * count + 4 * std::sqrt(2 * count)) return 0;
  const double expected = std::max(count - fitted, count / 2);
  const auto gap = [&](double log) { return square(std::log(chi2(std::exp(log)) / expected)); };
  const double highest = std::log(misfit.squaredNorm() / expected);
  return std::exp(minimise_scalar(gap, highest - 14, highest, 16));
}

/// Σ ρ(lag)², which is also right for a misfit that oscillates.
double correlated_rows(const Vector& misfit) {
  const Index count = misfit.size();
  double rows = 1;
  for (Index lag = 1; lag < std::min<Index>(count / 4, 25); ++lag) {
    rows +=
        2 * square(misfit.head(count - lag).dot(misfit.tail(count - lag)) / misfit.squaredNorm()) -
        2.0 / static_cast<double>(count);
  }
  return std::max(rows, 1.0);
}

/// Error bars from a few blocks scatter, and a weight taken from a low one would be too large. So
/// each variance is averaged with its neighbours and floored by the typical noise of such a row.
Vector steady_variance(const Residuals& rows, const Vector& variance) {
  const Vector ratio = variance.cwiseQuotient(rows.noise_shape);
  Vector steady(rows.size());
  for (const RowGroup& group : rows.groups) {
    const double typical = typical_value(rows, group, ratio);
    for (Index i = group.begin; i < group.end(); ++i) {
      const Index from = std::max(i - 2, group.begin);
      const Index to = std::min(i + 3, group.end());
      steady[i] = rows.noise_shape[i] * std::max(ratio.segment(from, to - from).mean(), typical);
    }
  }
  return steady;
}

/// Averages neighbouring blocks, so that the work here does not grow with the number of chains.
BlockSeries coarsened(const BlockSeries& series) {
  const Index group = series.blocks.cols() / 128;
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
  const Index count = std::min(blocks, rows.size()) / 8;
  Factors factors{{total, Matrix(rows.size(), 0)}, Matrix::Zero(rows.size(), blocks)};
  for (int pass = 0; pass < 2 && count > 0; ++pass) {
    const Eigensystem modes =
        eigensystem(weighted_gram(series.blocks, factors.covariance.own.cwiseInverse()));
    const Eigen::ArrayXd shares =
        1 - modes.values[blocks - count - 1] / modes.values.tail(count).array().max(1e-300);
    const Matrix scores = modes.vectors.rightCols(count).transpose();
    const Matrix loadings = product(series.blocks, scores.transpose());
    factors.common = product(loadings * shares.matrix().asDiagonal(), scores);
    const Vector spread = BlockSeries{scores, series.chains}.variance_of_mean();
    factors.covariance = {
        steady_variance(
            rows, BlockSeries{series.blocks - factors.common, series.chains}.variance_of_mean())
            .cwiseMax(1e-12 * rows.noise_shape),
        loadings * (shares.max(0) * spread.array()).sqrt().matrix().asDiagonal()};
  }
  return factors;
}

NoiseModel statistical_noise(const Residuals& rows, BlockSeries series) {
  series.blocks.colwise() -= series.mean();
  const Vector trial =
      steady_variance(rows, series.variance_of_mean()).cwiseMax(1e-12 * rows.noise_shape);
  Factors factors = find_factors(rows, series, trial);
  if (rows.has_pressure()) {
    // A pressure that pulls g₂ off its target must not be excused by that misfit.
    factors.covariance.own.tail(1) = trial.tail(1);
    factors.covariance.shared.bottomRows(1).setZero();
    factors.common.bottomRows(1).setZero();
  }
  Vector ratio = steady_variance(rows, rows.target_variance).cwiseQuotient(trial);
  // One ratio for all the shared part: ratios by row would spoil its shape.
  double shared_ratio = 0;
  for (const RowGroup& group : rows.groups)
    shared_ratio = std::max(shared_ratio, typical_value(rows, group, ratio));

  for (const RowGroup& group : rows.groups) {
    if (group.borrows_errors) ratio.segment(group.begin, group.size).setConstant(shared_ratio);
  }

  NoiseModel noise{factors.covariance,
                   {ratio.cwiseProduct(factors.covariance.own),
                    std::sqrt(shared_ratio) * factors.covariance.shared},
                   Vector::Zero(rows.size()),
                   series,
                   series};
  // Weights fitted to these blocks flatter them.
  const double flattery = 1 - static_cast<double>(factors.covariance.shared.cols()) /
                                  static_cast<double>(series.blocks.cols());
  noise.trial_blocks.blocks /= flattery;
  noise.target_blocks.blocks = (ratio.cwiseSqrt().asDiagonal() * (series.blocks - factors.common) +
                                std::sqrt(shared_ratio) * factors.common) /
                               flattery;
  return noise;
}

}  // namespace

Weights::Weights(const Covariance& covariance) : diagonal_(covariance.own.cwiseInverse()) {
  const Eigensystem modes = eigensystem(weighted_gram(covariance.shared, diagonal_));
  relief_ = diagonal_.asDiagonal() * product(covariance.shared, modes.vectors) *
            (1 + modes.values.array().max(0)).rsqrt().matrix().asDiagonal();
}

Matrix Weights::operator()(const Matrix& x) const {
  return diagonal_.asDiagonal() * x - product(relief_, product(relief_.transpose(), x));
}

double Weights::expected_chi2(const Covariance& noise) const {
  return (diagonal_ - relief_.rowwise().squaredNorm()).dot(noise.own) + gram(noise.shared).trace();
}

void Weights::divide(double divisor) {
  diagonal_ /= divisor;
  relief_ /= std::sqrt(divisor);
}

Covariance NoiseModel::statistical() const {
  return {trial.own + target.own,
          stack(trial.shared.transpose(), target.shared.transpose()).transpose()};
}

Covariance NoiseModel::total() const {
  Covariance sum = statistical();
  sum.own += systematic;
  return sum;
}

NoiseModel estimate_noise(const Residuals& rows, const Vector& residual, const BlockSeries& series,
                          const Matrix& reachable) {
  NoiseModel noise = statistical_noise(rows, coarsened(series));
  const Vector statistical = noise.statistical().own;
  // The errors of a measured S gather about its main peak, so its far end is judged by itself.
  std::vector<RowGroup> parts;
  for (const RowGroup& group : rows.groups) {
    const Index far = group.transformed >= 20 ? group.transformed : 0;
    if (group.kind != RowKind::pressure)
      parts.push_back({group.kind, group.begin, group.size - far});
    if (far > 0) parts.push_back({group.kind, group.end() - far, far});
  }
  // The parameters are shared out among the functions; one species is taken to have two.
  const double fitted = static_cast<double>(reachable.cols()) /
                        static_cast<double>(std::max<std::size_t>(rows.groups.size(), 2));

  // The estimate grows from zero. From above it can stick: a large error weakens the fit, and what
  // the fit then leaves confirms that error.
  for (int pass = 0; pass < (rows.has_pressure() ? 10 : 5); ++pass) {
    const Covariance total = noise.total();
    const Weights weights(total);
    Matrix normal = weights.gram(reachable);
    normal.diagonal().array() += 10;
    // What neither the potential nor the shared fluctuations account for.
    const Vector misfit =
        total.own.asDiagonal() *
        weights(residual -
                reachable * solve_symmetric(normal, reachable.transpose() * weights(residual)));
    for (const RowGroup& part : parts) {
      const Group group = informative_rows(rows, part, part.begin, part.end());
      if (group.empty()) continue;
      const Vector left = misfit(group);

      double excess = excess_variance(left, statistical(group), fitted);
      if (excess > 0)
        excess *= correlated_rows(left.array() / (statistical(group).array() + excess).sqrt());
      noise.systematic.segment(part.begin, part.size).setConstant(excess);
    }
  }
  return noise;
}

}  // namespace pairinv
