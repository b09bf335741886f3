#include "measure/block_series.h"

#include <cmath>
#include <limits>

namespace pairinv {

double statistical_inefficiency(std::span<const double> series, int chains) {
  const auto size = static_cast<Index>(series.size());
  const Index length = size / chains;
  if (length < 2) return 1;
  // Deviations are taken from the pooled mean, so chains that disagree widen the error too.
  Matrix deviations = Eigen::Map<const Matrix>(series.data(), length, chains);
  deviations.array() -= deviations.mean();
  const double power = deviations.squaredNorm();
  if (!(power > 0)) return 1;

  constexpr double standard_errors = 1.5;       // of a correlation that is zero, each 1/√n
  constexpr double largest_hidden_tail = 0.25;  // relative; bounds the guess for a short series
  const double significant = standard_errors / std::sqrt(static_cast<double>(size));
  double inefficiency = 1;
  for (Index lag = 1; lag < length; ++lag) {
    const double correlation =
        deviations.topRows(length - lag).cwiseProduct(deviations.bottomRows(length - lag)).sum() /
        power;
    if (correlation < significant) {
      // The first lost lag and a few beyond it stand for the tail that noise hides.
      if (lag > 1) inefficiency *= 1 + std::min(significant, largest_hidden_tail);
      break;
    }
    inefficiency += 2 * correlation;
  }
  return inefficiency;
}

Vector BlockSeries::variance_of_mean() const {
  const auto count = static_cast<double>(blocks.cols());
  Vector variance(blocks.rows());
  for (Index row = 0; row < blocks.rows(); ++row) {
    const Vector series = blocks.row(row);
    const double inefficiency =
        statistical_inefficiency({series.data(), static_cast<std::size_t>(series.size())}, chains);
    const double spread = (series.array() - series.mean()).square().mean();
    variance[row] = spread / std::max(count / inefficiency - 1, 1.0);
  }
  return variance;
}

std::size_t transient_length(std::span<const double> series) {
  std::size_t best = 0;
  double best_score = std::numeric_limits<double>::infinity();
  double sum = 0;
  double sum_of_squares = 0;
  for (std::size_t start = series.size(); start-- > 0;) {
    const double value = series[start] - series.back();
    sum += value;
    sum_of_squares += value * value;
    const auto count = static_cast<double>(series.size() - start);
    const double score = (sum_of_squares - sum * sum / count) / (count * count);
    // A very short remainder has a small spread by chance.
    if (4 * start <= 3 * series.size() && score <= best_score) {
      best_score = score;
      best = start;
    }
  }
  return best;
}

Vector BlockSeries::mean() const { return blocks.rowwise().mean(); }

}  // namespace pairinv
