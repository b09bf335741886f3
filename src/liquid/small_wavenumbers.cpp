#include "liquid/small_wavenumbers.h"

#include <algorithm>

namespace pairinv {
namespace {

/// Stands in for an infinite score, through which Brent's method cannot draw a parabola.
constexpr double worst_expansion_score = 1e30;

RadialFunction power_of(double power) {
  return [=](double q) { return std::pow(q, power); };
}

}  // namespace

void keep_better(Expansion& best, Expansion other) {
  if (other.score < best.score) best = std::move(other);
}

SmallWavenumbers::SmallWavenumbers(const RadialTable& table, double length, double reach) {
  constexpr std::size_t least_rows = 8;    // enough for five coefficients and their scatter
  constexpr double least_derived_q = 0.2;  // longer waves do not fit into the range of a g₂
  // Floors on the error of S, relative and absolute. Without error bars the scatter sets the
  // scale; a transform is only good to its truncation.
  constexpr double given_precision = 1e-5;
  constexpr double given_rounding = 1e-8;
  constexpr double derived_precision = 3e-3;
  constexpr double derived_rounding = 2e-4;
  const double precision = table.derived ? derived_precision : given_precision;
  for (std::size_t i = 0; i < table.x.size(); ++i) {
    const double q = table.x[i] * length;
    const double s = table.y[i];
    if (q > reach && q_.size() >= least_rows) break;
    if (q <= (table.derived ? least_derived_q : 0) || s <= 0) continue;
    q_.push_back(q);
    inverse_.push_back(1 / s);
    const double rounding = table.derived ? derived_rounding : given_rounding;
    weight_.push_back(s * s / std::max(table.error_at(table.x[i]), precision * s + rounding));
  }
}

Expansion SmallWavenumbers::fit(std::vector<RadialFunction> basis, std::size_t least) const {
  constexpr std::size_t least_degrees_of_freedom = 2;  // with fewer, χ² says nothing of the form
  Expansion best;
  for (; basis.size() >= least; basis.pop_back()) {
    if (basis.size() == 1 || basis.size() + least_degrees_of_freedom <= q_.size())
      keep_better(best, fit_all(basis));
  }
  return best;
}

Expansion SmallWavenumbers::fit_all(const std::vector<RadialFunction>& basis) const {
  Matrix design(q_.size(), basis.size());
  for (Index i = 0; i < design.rows(); ++i) {
    for (Index j = 0; j < design.cols(); ++j) design(i, j) = weight_[i] * basis[j](q_[i]);
  }
  const Vector data = to_vector(weight_).cwiseProduct(to_vector(inverse_));
  Expansion result{basis, solve_least_squares(design, data)};
  const auto count = static_cast<double>(q_.size());
  const double chi2 = (design * result.coefficients - data).squaredNorm();
  const double excess = std::max(chi2 / count, 1.0);
  result.score = count * std::log(excess) + chi2 / excess +
                 static_cast<double>(basis.size()) * parameter_cost();
  const Matrix others = design.rightCols(design.cols() - 1);
  const Vector unique = design.col(0) - others * Vector(solve_least_squares(others, design.col(0)));
  result.leading_error = std::sqrt(excess) / unique.norm();
  return result;
}

Expansion fit_analytic(const SmallWavenumbers& data) {
  return data.fit({power_of(0), power_of(2), power_of(4), power_of(6), power_of(8)}, 1);
}

Expansion fit_power(const SmallWavenumbers& data, const std::function<Expansion(double)>& fit,
                    std::span<const double> round_values, double lowest) {
  constexpr double step = 0.1;  // of the scan for the minimum that Brent's method then refines
  constexpr int bits = 20;      // six digits, more than an exponent is reported with
  Expansion best;
  for (const double value : round_values) keep_better(best, fit(value));
  double coarse = lowest;
  for (int i = 0; lowest + step * i < round_values.back(); ++i) {
    if (fit(lowest + step * i).score < fit(coarse).score) coarse = lowest + step * i;
  }
  Expansion free =
      fit(minimise_scalar([&](double x) { return std::min(fit(x).score, worst_expansion_score); },
                          coarse - step, coarse + step, bits));
  free.score += data.parameter_cost() + strong_evidence;
  keep_better(best, free);
  return best;
}

Expansion fit_singular(const SmallWavenumbers& data, double alpha, double screening, bool forced) {
  // Closer to α = 2, the corrections q^(2-α) and q^(4-α) cannot be told from 1 and q².
  constexpr double largest_distinct_alpha = 1.9;
  // The first term is within a factor of two of the whole, or the others are no corrections.
  constexpr double least_share = 0.5;
  constexpr double largest_share = 2;
  std::vector<RadialFunction> basis{
      [=](double q) { return std::pow(q * q + screening * screening, -alpha / 2); }, power_of(0)};
  if (screening == 0 && alpha < largest_distinct_alpha) basis.push_back(power_of(2 - alpha));
  basis.push_back(power_of(2));
  basis.push_back(power_of(screening == 0 && alpha < largest_distinct_alpha ? 4 - alpha : 4));
  Expansion result = data.fit(basis, 1);
  result.power = alpha;
  result.screening = screening;
  if (result.basis.empty()) return result;
  const double share = result.leading(data.first()) / result(data.first());
  if (!(result.coefficients[0] > 0) || (!forced && (share < least_share || share > largest_share)))
    result.score = infinity;
  return result;
}

Expansion fit_screened(const SmallWavenumbers& data, const std::vector<double>& alphas,
                       bool forced) {
  // The range of κ × length. Far below the first q, screening leaves no trace in the data; above
  // about 1, the tail is no longer than the structure.
  constexpr double first_q_over_least_screening = 3;
  constexpr double largest_lower_bound = 0.5;  // keeps the range open if the table starts late
  constexpr double largest_screening = 1.2;
  constexpr int bits = 16;  // five digits of ln κ
  Expansion best;
  for (const double alpha : alphas) {
    const auto fit = [&](double log) { return fit_singular(data, alpha, std::exp(log), forced); };
    const double lowest =
        std::log(std::min(data.first() / first_q_over_least_screening, largest_lower_bound));
    keep_better(best, fit(minimise_scalar(
                          [&](double x) { return std::min(fit(x).score, worst_expansion_score); },
                          lowest, std::log(largest_screening), bits)));
  }
  best.score += data.parameter_cost();
  return best;
}

bool is_even(double zeta) {
  constexpr double rounding = 1e-9;  // ζ may come from a difference of exponents
  return std::abs(zeta / 2 - std::round(zeta / 2)) < rounding;
}

Expansion fit_nonanalytic(const SmallWavenumbers& data, double zeta) {
  const RadialFunction singular = [=](double q) {
    return q <= 0 ? 0 : std::pow(q, zeta) * (is_even(zeta) ? std::log(q) : 1);
  };
  Expansion result = data.fit({singular, power_of(0), power_of(2), power_of(4), power_of(6)},
                              2 + static_cast<std::size_t>(zeta / 2));
  result.power = zeta;
  return result;
}

}  // namespace pairinv
