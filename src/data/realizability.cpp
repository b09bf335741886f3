#include "data/realizability.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/error.h"
#include "data/fourier.h"

namespace pairinv {
namespace {

/// `unknown_noise` stands in for missing error bars: measured tables ripple by about that much.
void require_nonnegative(const RadialTable& table, const char* key, const char* name, char argument,
                         double from, double unknown_noise) {
  for (std::size_t i = 0; i < table.x.size(); ++i) {
    const double noise = table.error.empty() ? unknown_noise : 5 * table.error[i] + 1e-3;
    if (table.x[i] < from || table.y[i] >= -noise) continue;
    throw InputError(
        key,
        "not realizable: {0}({1}) >= 0 is violated, with {0} = {2:.4g} at {1} = {3:.4g}; "
        "check that the column holds {0} itself, which tends to 1",
        name, argument, table.y[i], table.x[i]);
  }
}

Vector checked_wavenumbers(const StatePoint& state) {
  return Vector::LinSpaced(240, 0, 12) / state.spacing();
}

void require_plateau(const RadialTable& table, const char* key, const char* name) {
  const auto count = static_cast<Index>(table.y.size());
  const double level = to_vector(table.y).tail(std::max<Index>(count / 4, 1)).mean();
  if (level > 0.25 && level < 4) return;
  throw InputError(key,
                   "{} ends near {:.3g}, but must tend to 1; check its columns and normalisation, "
                   "and that it reaches past its first peak",
                   name, level);
}

}  // namespace

void check_realizability(const Target& target, const StatePoint& state) {
  const RadialTable& g2 = target.g2;
  const RadialTable& structure = target.structure_factor;
  if (structure.given()) {
    require_nonnegative(structure, "target.structure_factor", "S", 'k', 0, 0.02);
    require_plateau(structure, "target.structure_factor", "S");
  }
  if (!g2.given()) return;
  // A transform of measured data ripples without bound as r tends to 0, but about a mean of 0.
  constexpr double ripple = 0.15;
  const double inner = 0.2 * state.spacing();
  const bool ripples =
      g2.error.empty() && ShellAverager(g2, state.dimension).mean(0, inner) > -ripple;
  require_nonnegative(g2, "target.g2", "g2", 'r', ripples ? inner : 0, ripple);
  require_plateau(g2, "target.g2", "g2");
  if (structure.given()) return;

  const Vector k = checked_wavenumbers(state);
  const TransformedTable transformed = transform_pair_correlation(g2, state, k);
  Index worst = 0;
  if ((transformed.values + 3 * transformed.uncertainty).minCoeff(&worst) > -0.01) return;
  throw InputError("target.g2",
                   "not realizable: S(k) >= 0 is violated; at this density g2 transforms to "
                   "S = {:.3g} +- {:.1g} at k = {:.3g}. Check the density and the length unit",
                   transformed.values[worst], transformed.uncertainty[worst], k[worst]);
}

double fourier_mismatch(const Target& target, const StatePoint& state) {
  const RadialTable& structure = target.structure_factor;
  const Vector k = checked_wavenumbers(state);
  const TransformedTable transformed = transform_pair_correlation(target.g2, state, k);
  const RadialFunction curve = smooth_interpolant(structure.x, structure.y);
  std::vector<double> gaps;
  for (Index j = 0; j < k.size(); ++j) {
    if (k[j] < structure.x.front() || k[j] > structure.x.back()) continue;
    const double allowed = transformed.uncertainty[j] + 2 * structure.error_at(k[j]);
    // Where S is large it is steep too, and a shell's mean is not its value at the mean k.
    gaps.push_back(std::max(std::abs(curve(k[j]) - transformed.values[j]) - allowed, 0.0) /
                   std::max(curve(k[j]) / 3, 1.0));
  }
  return gaps.empty() ? 0 : std::sqrt(to_vector(gaps).cwiseAbs2().mean());
}

}  // namespace pairinv
