#include "data/realizability.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "data/fourier.h"

namespace pairinv {
namespace {

/// How far below 0 a table without errors may dip: measured ones ripple by about so much.
constexpr double structure_ripple = 0.02;
constexpr double g2_ripple = 0.15;

bool is_below_noise(const RadialTable& table, std::size_t row, double unknown_noise) {
  constexpr double standard_errors = 5;  // noise takes no row of a long table so far
  constexpr double rounding = 1e-3;      // for rows whose error is given as 0
  return table.y[row] <
         -(table.error.empty() ? unknown_noise : standard_errors * table.error[row] + rounding);
}

void require_nonnegative(const RadialTable& table, const char* name, char argument, double from,
                         double unknown_noise) {
  for (std::size_t i = 0; i < table.x.size(); ++i) {
    if (table.x[i] < from || !is_below_noise(table, i, unknown_noise)) continue;
    throw InputError("target",
                     "not realizable: {0}({1}) >= 0 is violated, with {0} = {2:.4g} at {1} = "
                     "{3:.4g}; the data must be {0} itself, which tends to 1",
                     name, argument, table.y[i], table.x[i]);
  }
}

Vector checked_wavenumbers(const StatePoint& state) {
  constexpr double largest = 12;  // per mean spacing: past the main peak, near 7, and its trough
  constexpr Index count = 240;    // several across the peak of a dense liquid
  return Vector::LinSpaced(count, 0, largest) / state.spacing();
}

void require_plateau(const RadialTable& table, const char* name) {
  constexpr Index parts = 4;  // the last quarter of the rows stands for the plateau
  // Loose, since a short table may end on a peak: they catch h, r g₂ or a count of neighbours.
  constexpr double lowest_level = 0.25;
  constexpr double highest_level = 4;
  const auto count = static_cast<Index>(table.y.size());
  const double level = to_vector(table.y).tail(std::max<Index>(count / parts, 1)).mean();
  if (level > lowest_level && level < highest_level) return;
  throw InputError("target",
                   "{} ends near {:.3g}, but must tend to 1; check how it is normalised, "
                   "and that it reaches past its first peak",
                   name, level);
}

}  // namespace

bool is_clearly_negative(const RadialTable& structure, std::size_t row) {
  return is_below_noise(structure, row, structure_ripple);
}

void check_realizability(const Target& target, const StatePoint& state) {
  constexpr double ripple_range = 0.2;  // in mean spacings: well inside any core
  // How far below 0 the transform of g₂ may dip: its uncertainty, and the error of binning.
  constexpr double standard_errors = 3;
  constexpr double transform_tolerance = 0.01;
  const RadialTable& g2 = target.g2;
  const RadialTable& structure = target.structure_factor;
  if (structure.given()) {
    require_nonnegative(structure, "S", 'k', 0, structure_ripple);
    require_plateau(structure, "S");
  }
  if (!g2.given()) return;
  // A transform of measured data ripples without bound as r tends to 0, but about a mean of 0.
  const double inner = ripple_range * state.spacing();
  const bool ripples =
      g2.error.empty() && ShellAverager(g2, state.dimension).mean(0, inner) > -g2_ripple;
  require_nonnegative(g2, "g2", 'r', ripples ? inner : 0, g2_ripple);
  require_plateau(g2, "g2");
  if (structure.given()) return;

  const Vector k = checked_wavenumbers(state);
  const TransformedTable transformed = transform_pair_correlation(g2, state, k);
  Index worst = 0;
  if ((transformed.values + standard_errors * transformed.uncertainty).minCoeff(&worst) >
      -transform_tolerance)
    return;
  // Without the pairs within molecules of n particles, S(0) is lower by n - 1.
  constexpr double molecular_range = 3.5;  // per mean spacing: half the way to the main peak
  const std::string molecules = fmt::format(
      ". If they are right, the pairs within molecules may have been left out, as LAMMPS does with "
      "bonded pairs: molecules of n >= {:.0f} particles give S(0) = n S_mol(0) - (n - 1). "
      "Molecules "
      "are not supported; give the g2 of their centres",
      std::ceil(1 - transformed.values[worst] - transformed.uncertainty[worst]));
  throw InputError("target",
                   "not realizable: S(k) >= 0 is violated; at this density g2 transforms to "
                   "S = {:.3g} +- {:.1g} at k = {:.3g}. Check system.density and the length unit{}",
                   transformed.values[worst], transformed.uncertainty[worst], k[worst],
                   k[worst] * state.spacing() < molecular_range ? molecules : "");
}

void check_unit_step(double diameter, const StatePoint& state) {
  constexpr double rounding = 1e-3;  // of a density with four digits
  const double highest = 1 / ball_volume(state.dimension, diameter);
  if (state.density <= highest * (1 + rounding)) return;
  throw InputError("system.density",
                   "not realizable: the unit step then has S(0) = {:.3g}, below 0; the highest "
                   "density that passes is {:.4g}",
                   1 - state.density / highest, highest);
}

double fourier_mismatch(const Target& target, const StatePoint& state) {
  constexpr double standard_errors = 2;  // of S, which its noise seldom exceeds
  // Above this S the gap is relative: where S is large it is steep too, and a shell's mean is not
  // its value at the mean k.
  constexpr double large_s = 3;
  const RadialTable& structure = target.structure_factor;
  const Vector k = checked_wavenumbers(state);
  const TransformedTable transformed = transform_pair_correlation(target.g2, state, k);
  const RadialFunction curve = smooth_interpolant(structure.x, structure.y);
  std::vector<double> gaps;
  for (Index j = 0; j < k.size(); ++j) {
    if (k[j] < structure.x.front() || k[j] > structure.x.back()) continue;
    const double allowed = transformed.uncertainty[j] + standard_errors * structure.error_at(k[j]);
    gaps.push_back(std::max(std::abs(curve(k[j]) - transformed.values[j]) - allowed, 0.0) /
                   std::max(curve(k[j]) / large_s, 1.0));
  }
  return gaps.empty() ? 0 : std::sqrt(to_vector(gaps).cwiseAbs2().mean());
}

}  // namespace pairinv
