#include "liquid/tail.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/error.h"
#include "core/linear_algebra.h"
#include "model/ewald.h"
#include "model/term.h"

namespace pairinv {
namespace {

/// A candidate must gain this much BIC over a plainer one: "strong evidence".
constexpr double strong_evidence = 6;

/// 1/S as a sum of functions of q = k × length. The first function is the one of interest.
struct Expansion {
  std::vector<RadialFunction> basis;
  Vector coefficients;
  double leading_error = 0;
  double score = infinity;
  double power = 0;
  double screening = 0;

  [[nodiscard]] double leading(double q) const { return coefficients[0] * basis[0](q); }
  double operator()(double q) const {
    double sum = 0;
    for (Index i = 0; i < coefficients.size(); ++i) sum += coefficients[i] * basis[i](q);
    return sum;
  }
};

RadialFunction power_of(double power) {
  return [=](double q) { return std::pow(q, power); };
}

void keep_better(Expansion& best, Expansion other) {
  if (other.score < best.score) best = std::move(other);
}

class SmallWavenumbers {
 public:
  SmallWavenumbers(const RadialTable& table, double length, double reach) {
    // Without error bars the scatter sets the scale; a transform is only good to its truncation.
    const double precision = table.derived ? 3e-3 : 1e-5;
    for (std::size_t i = 0; i < table.x.size(); ++i) {
      const double q = table.x[i] * length;
      const double s = table.y[i];
      if (q > reach && q_.size() >= 8) break;
      if (q <= (table.derived ? 0.2 : 0) || s <= 0) continue;
      q_.push_back(q);
      inverse_.push_back(1 / s);
      const double rounding = table.derived ? 2e-4 : 1e-8;
      weight_.push_back(s * s / std::max(table.error_at(table.x[i]), precision * s + rounding));
    }
  }

  [[nodiscard]] bool empty() const { return q_.empty(); }
  [[nodiscard]] double first() const { return q_.front(); }
  [[nodiscard]] double last() const { return q_.back(); }
  [[nodiscard]] double parameter_cost() const { return std::log(static_cast<double>(q_.size())); }

  /// The best by BIC of the leading parts of `basis` that have `least` functions or more.
  [[nodiscard]] Expansion fit(std::vector<RadialFunction> basis, std::size_t least) const {
    Expansion best;
    for (; basis.size() >= least; basis.pop_back()) {
      if (basis.size() == 1 || basis.size() + 2 <= q_.size()) keep_better(best, fit_all(basis));
    }
    return best;
  }

 private:
  [[nodiscard]] Expansion fit_all(const std::vector<RadialFunction>& basis) const {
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
    const Vector unique = design.col(0) - others * solve_least_squares(others, design.col(0));
    result.leading_error = std::sqrt(excess) / unique.norm();
    return result;
  }

  std::vector<double> q_;
  std::vector<double> inverse_;
  std::vector<double> weight_;
};

Expansion fit_analytic(const SmallWavenumbers& data) {
  return data.fit({power_of(0), power_of(2), power_of(4), power_of(6), power_of(8)}, 1);
}

/// Round values are preferred: any other costs a parameter.
Expansion fit_power(const SmallWavenumbers& data, const std::function<Expansion(double)>& fit,
                    const std::vector<double>& round_values, double lowest) {
  Expansion best;
  for (const double value : round_values) keep_better(best, fit(value));
  double coarse = lowest;
  for (int i = 0; lowest + 0.1 * i < round_values.back(); ++i) {
    if (fit(lowest + 0.1 * i).score < fit(coarse).score) coarse = lowest + 0.1 * i;
  }
  Expansion free = fit(minimise_scalar([&](double x) { return std::min(fit(x).score, 1e30); },
                                       coarse - 0.1, coarse + 0.1, 20));
  free.score += data.parameter_cost() + strong_evidence;
  keep_better(best, free);
  return best;
}

/// 1/S = A (q² + κ²)^(-α/2) + ..., where the first term must carry most of it at the smallest q.
Expansion fit_singular(const SmallWavenumbers& data, double alpha, double screening, bool forced) {
  std::vector<RadialFunction> basis{
      [=](double q) { return std::pow(q * q + screening * screening, -alpha / 2); }, power_of(0)};
  if (screening == 0 && alpha < 1.9) basis.push_back(power_of(2 - alpha));
  basis.push_back(power_of(2));
  basis.push_back(power_of(screening == 0 && alpha < 1.9 ? 4 - alpha : 4));
  Expansion result = data.fit(basis, 1);
  result.power = alpha;
  result.screening = screening;
  if (result.basis.empty()) return result;
  const double share = result.leading(data.first()) / result(data.first());
  if (!(result.coefficients[0] > 0) || (!forced && (share < 0.5 || share > 2)))
    result.score = infinity;
  return result;
}

Expansion fit_screened(const SmallWavenumbers& data, const std::vector<double>& alphas,
                       bool forced) {
  Expansion best;
  for (const double alpha : alphas) {
    const auto fit = [&](double log) { return fit_singular(data, alpha, std::exp(log), forced); };
    const double lowest = std::log(std::min(data.first() / 3, 0.5));
    keep_better(best, fit(minimise_scalar([&](double x) { return std::min(fit(x).score, 1e30); },
                                          lowest, std::log(1.2), 16)));
  }
  best.score += data.parameter_cost();
  return best;
}

bool is_even(double zeta) { return std::abs(zeta / 2 - std::round(zeta / 2)) < 1e-9; }

/// βv ~ βE / r^(d+ζ) puts -βE ρ C₁ k^ζ into 1/S. For even ζ the pole of C₁ becomes ln k.
double power_coefficient(int dimension, double zeta) {
  const double pole =
      is_even(zeta) ? 2 / pi * std::cos(pi * zeta / 2) : 1 / std::sin(pi * zeta / 2);
  return pole * std::pow(pi, 1 + dimension / 2.0) /
         (std::pow(2, zeta) * std::tgamma(1 + zeta / 2) * std::tgamma((dimension + zeta) / 2));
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

void adopt_model(Tail& tail, const Expansion& fit, double end, double length) {
  tail.model = [=](double k) { return 1 / fit(k * length); };
  tail.model_end = end / length;
  tail.s_at_zero = tail.model(0);
}

Tail short_ranged_tail(const SmallWavenumbers& data, const SmallWavenumbers& nearest,
                       const StatePoint& state, double length) {
  Tail tail;
  Expansion origin = fit_analytic(nearest);
  // A box cannot show an S(0) that is many times its first value, whatever the parabola says.
  origin.coefficients[0] = std::max(origin.coefficients[0], 0.2 * origin(nearest.first()));
  adopt_model(tail, origin, nearest.first(), length);

  const std::vector<double> whole{1, 2, 3, 4, 5};
  const Expansion power = fit_power(
      data, [&](double zeta) { return fit_nonanalytic(data, zeta); }, whole, 0.45);
  if (power.score < fit_analytic(data).score - strong_evidence) {
    tail.kind = TailKind::inverse_power;
    tail.exponent = tail.least_exponent = state.dimension + power.power;
    tail.amplitude = -power.coefficients[0] * std::pow(length, power.power) /
                     (state.density * power_coefficient(state.dimension, power.power));
    for (const double zeta : whole) {
      if (fit_nonanalytic(data, zeta).score < power.score + 2 * strong_evidence) {
        tail.least_exponent = std::min(tail.least_exponent, state.dimension + zeta);
      }
    }
  }
  if (tail.s_at_zero > 4 && origin.coefficients.size() > 1 &&
      origin.coefficients[1] > origin.coefficients[0]) {
    tail.kind = TailKind::near_critical;
    tail.correlation_length = length * std::sqrt(origin.coefficients[1] / origin.coefficients[0]);
  }
  return tail;
}

Tail singular_tail(const Expansion& fit, const SmallWavenumbers& data, const StatePoint& state,
                   double length) {
  Tail tail;
  tail.kind = fit.screening > 0 ? TailKind::screened : TailKind::hyperuniform;
  tail.alpha = fit.power;
  adopt_model(tail, fit, data.last(), length);
  if (fit.screening > 0) {
    tail.correlation_length = length / fit.screening;
    return tail;
  }
  if (!LongRangeTail::supported(state.dimension, tail.alpha)) {
    throw InputError("target",
                     "S ~ k^{:.3g} in {}D needs a potential that grows as r^{:.3g}, a tail that is "
                     "not supported; alpha may not exceed the dimension, except 2 in 1D",
                     tail.alpha, state.dimension, tail.alpha - state.dimension);
  }
  const double unit =
      std::pow(length, -tail.alpha) /
      (state.density * LongRangeTail(state.dimension, tail.alpha).transform_coefficient());
  tail.amplitude = fit.coefficients[0] * unit;
  tail.amplitude_error = fit.leading_error * unit;
  tail.s_at_zero = 0;
  return tail;
}

void refuse_stealthy(const RadialTable& table, double length) {
  std::size_t zeros = 0;
  while (zeros < table.y.size() && std::abs(table.y[zeros]) < 1e-12) ++zeros;
  if (zeros >= 3 && table.x[zeros - 1] * length > 1) {
    throw InputError(
        "target",
        "S is zero up to k = {:.4g}. A stealthy target has no equilibrium state at a "
        "positive temperature and is not supported; if the zeros are padding, delete them",
        table.x[zeros - 1]);
  }
}

}  // namespace

Tail classify_tail(const RadialTable& structure_factor, const StatePoint& state, double length,
                   TailChoice choice, double alpha) {
  refuse_stealthy(structure_factor, length);
  const SmallWavenumbers nearest(structure_factor, length, 1.5);
  if (nearest.empty()) throw InputError("target", "S has no positive value; check its columns");
  const SmallWavenumbers wide(structure_factor, length, 3.5);
  if (choice == TailChoice::short_ranged) return short_ranged_tail(wide, nearest, state, length);

  const bool forced = choice != TailChoice::automatic;
  const auto unscreened = [&](double power) { return fit_singular(nearest, power, 0, forced); };
  Expansion singular;
  if (choice != TailChoice::screened) {
    singular = alpha > 0 ? unscreened(alpha)
                         : fit_power(nearest, unscreened, {0.5, 1, 1.5, 2, 3, 4, 6}, 0.3);
  }
  if (choice != TailChoice::long_ranged) {
    Expansion screened =
        fit_screened(nearest, alpha > 0 ? std::vector{alpha} : std::vector{1.0, 2.0}, forced);
    screened.score += strong_evidence;
    keep_better(singular, screened);
  }
  if (forced && singular.score == infinity) {
    throw InputError("potential.tail",
                     "S does not fall towards k = 0, so it has no such tail; remove the key");
  }
  // Any smooth curve can be bent to fit; only an S that is small and falling has such a tail.
  const bool falls = singular.score < infinity && singular(nearest.first()) > 4 &&
                     singular(nearest.first()) > 1.5 * singular(nearest.last());
  if (forced || (falls && singular.score < fit_analytic(nearest).score)) {
    return singular_tail(singular, nearest, state, length);
  }
  return short_ranged_tail(wide, nearest, state, length);
}

std::string describe(const Tail& tail, int dimension) {
  std::string power = "faster than any power";
  if (tail.exponent > 0) {
    const double zeta = tail.exponent - dimension;
    const char* parity = is_even(zeta)       ? "even, with its logarithm"
                         : is_even(zeta + 1) ? "odd"
                                             : "fractional";
    power = fmt::format("{} inverse power, beta v ~ {:.3g} / r^{:.3g} (zeta = {:.3g}, {})",
                        tail.amplitude < 0 ? "attractive" : "repulsive", tail.amplitude,
                        tail.exponent, zeta, parity);
  }
  switch (tail.kind) {
    case TailKind::near_critical:
      return fmt::format("near-critical, xi = {:.3g}, S(0) = {:.3g}; {}", tail.correlation_length,
                         tail.s_at_zero, power);
    case TailKind::screened:
      return fmt::format("nearly hyperuniform, S(0) = {:.3g}: screened over {:.3g}, alpha = {:.3g}",
                         tail.s_at_zero, tail.correlation_length, tail.alpha);
    case TailKind::hyperuniform:
      return fmt::format("hyperuniform, alpha = {:.4g}, amplitude {:.6g} +- {:.2g} kT", tail.alpha,
                         tail.amplitude, tail.amplitude_error);
    default:
      return fmt::format("{}; S(0) = {:.3g}", power, tail.s_at_zero);
  }
}

}  // namespace pairinv
