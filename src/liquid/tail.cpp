#include "liquid/tail.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "core/error.h"
#include "core/linear_algebra.h"
#include "model/ewald.h"
#include "model/term.h"

namespace pairinv {
namespace {

/// Stands in for an infinite score, through which Brent's method cannot draw a parabola.
constexpr double worst_expansion_score = 1e30;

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

  [[nodiscard]] bool empty() const { return q_.empty(); }
  [[nodiscard]] double first() const { return q_.front(); }
  [[nodiscard]] double last() const { return q_.back(); }
  [[nodiscard]] double parameter_cost() const { return std::log(static_cast<double>(q_.size())); }

  /// The best by BIC of the leading parts of `basis` that have `least` functions or more.
  [[nodiscard]] Expansion fit(std::vector<RadialFunction> basis, std::size_t least) const {
    constexpr std::size_t least_degrees_of_freedom = 2;  // with fewer, χ² says nothing of the form
    Expansion best;
    for (; basis.size() >= least; basis.pop_back()) {
      if (basis.size() == 1 || basis.size() + least_degrees_of_freedom <= q_.size())
        keep_better(best, fit_all(basis));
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

/// 1/S = A (q² + κ²)^(-α/2) + ..., where the first term must carry most of it at the smallest q.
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
  // A box cannot show an S(0) that is many times its first value, whatever the parabola says.
  constexpr double least_first_value_over_origin = 0.2;
  // The ζ of the usual inverse powers: in 3D, r^-4 to r^-8.
  constexpr std::array whole_zetas{1.0, 2.0, 3.0, 4.0, 5.0};
  constexpr double least_zeta = 0.45;  // towards 0, q^ζ cannot be told from the constant
  // An exponent within this much BIC of the best one is not ruled out.
  constexpr double decisive_evidence = 2 * strong_evidence;
  // Several times as compressible as an ideal gas, whose S(0) is 1.
  constexpr double least_critical_s_at_zero = 4;
  Tail tail;
  Expansion origin = fit_analytic(nearest);
  origin.coefficients[0] =
      std::max(origin.coefficients[0], least_first_value_over_origin * origin(nearest.first()));
  adopt_model(tail, origin, nearest.first(), length);

  const Expansion power = fit_power(
      data, [&](double zeta) { return fit_nonanalytic(data, zeta); }, whole_zetas, least_zeta);
  if (power.score < fit_analytic(data).score - strong_evidence) {
    tail.kind = TailKind::inverse_power;
    tail.exponent = tail.least_exponent = state.dimension + power.power;
    tail.amplitude = -power.coefficients[0] * std::pow(length, power.power) /
                     (state.density * power_coefficient(state.dimension, power.power));
    for (const double zeta : whole_zetas) {
      if (fit_nonanalytic(data, zeta).score < power.score + decisive_evidence) {
        tail.least_exponent = std::min(tail.least_exponent, state.dimension + zeta);
      }
    }
  }
  if (tail.s_at_zero > least_critical_s_at_zero && origin.coefficients.size() > 1 &&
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
  constexpr double zero = 1e-12;  // rounding; no measured S is so small
  // Fewer zeros, or zeros below this k × length, may be the start of a steep power of k.
  constexpr std::size_t least_zeros = 3;
  constexpr double least_stealthy_q = 1;
  std::size_t zeros = 0;
  while (zeros < table.y.size() && std::abs(table.y[zeros]) < zero) ++zeros;
  if (zeros >= least_zeros && table.x[zeros - 1] * length > least_stealthy_q) {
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
  // In q = k × length, where the main peak lies near 2π. The leading term shows close to the
  // origin; a non-analytic correction needs a wider range to stand out from the even powers.
  constexpr double near_reach = 1.5;
  constexpr double wide_reach = 3.5;
  // The α of known hyperuniform systems are whole or half numbers.
  constexpr std::array round_alphas{0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0};
  constexpr double least_alpha = 0.3;  // towards 0, q^-α cannot be told from the constant
  // Any smooth curve can be bent to fit; only an S that is small and falling has a singular tail.
  constexpr double least_inverse_s = 4;  // at the first q
  constexpr double least_fall = 1.5;     // the ratio of S at the two ends of the near range
  refuse_stealthy(structure_factor, length);
  const SmallWavenumbers nearest(structure_factor, length, near_reach);
  if (nearest.empty()) throw InputError("target", "S has no positive value; check its columns");
  const SmallWavenumbers wide(structure_factor, length, wide_reach);
  if (choice == TailChoice::short_ranged) return short_ranged_tail(wide, nearest, state, length);

  const bool forced = choice != TailChoice::automatic;
  const auto unscreened = [&](double power) { return fit_singular(nearest, power, 0, forced); };
  Expansion singular;
  if (choice != TailChoice::screened) {
    singular =
        alpha > 0 ? unscreened(alpha) : fit_power(nearest, unscreened, round_alphas, least_alpha);
  }
  if (choice != TailChoice::long_ranged) {
    // Screened 1/r potentials: α = d - 1 in 2D and 3D.
    const std::vector usual_alphas{1.0, 2.0};
    Expansion screened =
        fit_screened(nearest, alpha > 0 ? std::vector{alpha} : usual_alphas, forced);
    screened.score += strong_evidence;
    keep_better(singular, screened);
  }
  if (forced && singular.score == infinity) {
    throw InputError("potential.tail",
                     "S does not fall towards k = 0, so it has no such tail; remove the key");
  }
  const bool falls = singular.score < infinity && singular(nearest.first()) > least_inverse_s &&
                     singular(nearest.first()) > least_fall * singular(nearest.last());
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
