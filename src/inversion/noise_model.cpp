#include "inversion/noise_model.h"

#include <algorithm>

namespace pairinv {
namespace {

using Group = std::vector<Index>;

bool is_informative(const FitRows& rows, Index row) {
  return row >= rows.g2_rows || rows.target[row] > 0.02;
}

/// The rows of g₂ and those of S that carry information.
std::array<Group, 2> informative_rows(const FitRows& rows) {
  std::array<Group, 2> groups;
  for (Index i = 0; i < rows.size(); ++i) {
    if (is_informative(rows, i)) groups.at(i < rows.g2_rows ? 0 : 1).push_back(i);
  }
  return groups;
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
Vector steady_variance(const FitRows& rows, const Vector& variance) {
  const Vector ratio = variance.cwiseQuotient(rows.noise_shape);
  const std::array<Group, 2> groups = informative_rows(rows);
  const std::array typical{median(to_std(ratio(groups[0]))), median(to_std(ratio(groups[1])))};
  Vector steady(rows.size());
  for (Index i = 0; i < rows.size(); ++i) {
    const bool in_g2 = i < rows.g2_rows;
    const Index from = std::max<Index>(i - 2, in_g2 ? 0 : rows.g2_rows);
    const Index to = std::min(i + 3, in_g2 ? rows.g2_rows : rows.size());
    steady[i] = rows.noise_shape[i] *
                std::max(ratio.segment(from, to - from).mean(), typical.at(in_g2 ? 0 : 1));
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
Factors find_factors(const FitRows& rows, const BlockSeries& series, const Vector& total) {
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

NoiseModel statistical_noise(const FitRows& rows, BlockSeries series) {
  series.blocks.colwise() -= series.mean();
  const Vector trial =
      steady_variance(rows, series.variance_of_mean()).cwiseMax(1e-12 * rows.noise_shape);
  const Factors factors = find_factors(rows, series, trial);
  const Vector ratio = steady_variance(rows, rows.target_variance).cwiseQuotient(trial);
  // One ratio for all the shared part: ratios by row would spoil its shape.
  double shared_ratio = 0;
  for (const Group& group : informative_rows(rows))
    shared_ratio = std::max(shared_ratio, median(to_std(ratio(group))));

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

NoiseModel estimate_noise(const FitRows& rows, const Vector& residual, const BlockSeries& series,
                          const Matrix& reachable) {
  NoiseModel noise = statistical_noise(rows, coarsened(series));
  const Vector statistical = noise.statistical().own;
  // The errors of a measured S gather about its main peak, so its far end is judged by itself.
  const Index far_end = rows.size() - (rows.transformed_rows >= 20 ? rows.transformed_rows : 0);
  const std::array<Index, 4> bounds{0, rows.g2_rows, far_end, rows.size()};
  // The estimate grows from zero. From above it can stick: a large error weakens the fit, and what
  // the fit then leaves confirms that error.
  for (int pass = 0; pass < 5; ++pass) {
    const Covariance total = noise.total();
    const Weights weights(total);
    Matrix normal = weights.gram(reachable);
    normal.diagonal().array() += 10;
    // What neither the potential nor the shared fluctuations account for.
    const Vector misfit =
        total.own.asDiagonal() *
        weights(residual -
                reachable * solve_symmetric(normal, reachable.transpose() * weights(residual)));
    for (std::size_t part = 0; part < 3; ++part) {
      Group group;
      for (Index i = bounds.at(part); i < bounds.at(part + 1); ++i) {
        if (is_informative(rows, i)) group.push_back(i);
      }
      if (group.empty()) continue;
      const Vector left = misfit(group);
      const double fitted = static_cast<double>(reachable.cols()) / 2;
      double excess = excess_variance(left, statistical(group), fitted);
      if (excess > 0)
        excess *= correlated_rows(left.array() / (statistical(group).array() + excess).sqrt());
      noise.systematic.segment(bounds.at(part), bounds.at(part + 1) - bounds.at(part))
          .setConstant(excess);
    }
  }
  return noise;
}

}  // namespace pairinv
