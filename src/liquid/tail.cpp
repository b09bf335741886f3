#include "liquid/tail.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/error.h"
#include "core/linear_algebra.h"
#include "liquid/small_wavenumbers.h"
#include "model/ewald.h"
#include "model/term.h"

namespace pairinv {
namespace {

/// βv ~ βE / r^(d+ζ) puts -βE ρ C₁ k^ζ into 1/S. For even ζ the pole of C₁ becomes ln k.
double power_coefficient(int dimension, double zeta) {
  const double pole =
      is_even(zeta) ? 2 / pi * std::cos(pi * zeta / 2) : 1 / std::sin(pi * zeta / 2);
  return pole * std::pow(pi, 1 + dimension / 2.0) /
         (std::pow(2, zeta) * std::tgamma(1 + zeta / 2) * std::tgamma((dimension + zeta) / 2));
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
