#include "inversion/noise_model.h"

#include <algorithm>

namespace pairinv {
namespace {

using Group = std::vector<Index>;

/// The rows of g₂ and those of S that carry information.
std::array<Group, 2> informative_rows(const FitRows& rows) {
  std::array<Group, 2> groups;
  for (Index i = 0; i < rows.size(); ++i) {
    if (i >= rows.g2_rows || rows.target[i] > 0.02)
      groups.at(i < rows.g2_rows ? 0 : 1).push_back(i);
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

}  // namespace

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

NoiseModel estimate_noise(const FitRows& rows, const Vector& residual, const Vector& trial_variance,
                          const Matrix& reachable) {
  NoiseModel noise{steady_variance(rows, trial_variance).cwiseMax(1e-12 * rows.noise_shape),
                   steady_variance(rows, rows.target_variance), Vector::Zero(rows.size())};
  const Vector statistical = noise.trial + noise.target;
  const std::array<Group, 2> groups = informative_rows(rows);
  Vector misfit = residual;
  for (int pass = 0; pass < 5; ++pass) {
    if (pass > 0) {
      const Vector weights = noise.weights();
      Matrix normal = weighted_gram(reachable, weights);
      normal.diagonal().array() += 10;
      misfit = residual - reachable * solve_symmetric(normal, reachable.transpose() *
                                                                  weights.cwiseProduct(residual));
    }
    for (int which = 0; which < 2; ++which) {
      const Group& group = groups.at(which);
      if (group.empty()) continue;
      const Vector part = misfit(group);
      const double fitted = static_cast<double>(reachable.cols()) / 2;
      double excess = excess_variance(part, statistical(group), fitted);
      if (excess > 0)
        excess *= correlated_rows(part.array() / (statistical(group).array() + excess).sqrt());
      (which == 0 ? noise.systematic.head(rows.g2_rows)
                  : noise.systematic.tail(rows.size() - rows.g2_rows))
          .setConstant(excess);
    }
  }
  return noise;
}

}  // namespace pairinv
