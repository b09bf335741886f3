#include "data/flaws/plateau.h"

#include <algorithm>
#include <cmath>

#include "core/radial_transform.h"
#include "data/fourier.h"

// Lengths are in mean spacings.

namespace pairinv {
namespace {

/// A shorter table cannot tell a plateau from the slope of S, and further rows add only noise.
constexpr double shortest_table = 2.8;
constexpr double longest_used = 7;
/// Below this wavenumber, half of that of the main peak, S is an even polynomial of so many terms.
constexpr double smooth_range = 3.5;
constexpr Index polynomial_terms = 3;
constexpr Index wavenumbers = 36;
/// An early start of the taper keeps the main peak out.
constexpr double taper_from = 0.3;
/// A larger offset is such a tail too: a plateau would take a box of fewer than 50 particles.
constexpr double largest_offset = 0.02;
/// A plateau that moves S(0) by less is left to the fit.
constexpr double least_effect = 0.1;

}  // namespace

/// A plateau adds the transform of the window to S, which is far narrower than its own features.
LongWaves fit_long_waves(const RadialTable& table, const StatePoint& state) {
  const ShellAverager g2(table, state.dimension);
  const double width = table.spacing();
  const auto bins = static_cast<int>(std::min(g2.end(), longest_used * state.spacing()) / width);
  const Vector x = Vector::LinSpaced(wavenumbers, 1.0 / wavenumbers, 1);
  const Matrix map =
      state.density * binned_transform(state.dimension, width, bins,
                                       x * smooth_range / state.spacing(), taper_from);
  Matrix design(wavenumbers, polynomial_terms + 1);
  for (Index n = 0; n < polynomial_terms; ++n) design.col(n) = x.array().pow(2 * n);
  design.col(polynomial_terms) = map.rowwise().sum();
  const Vector fit = solve_least_squares(design, Matrix(map * total_correlation(g2, width, bins)));
  const double excess = fit[polynomial_terms];
  return {1 + excess, 1 + fit[0] / (1 + excess), excess * design(0, polynomial_terms)};
}

void calibrate_plateaus(const Channels& channels, Targets& targets, const StatePoint& state) {
  const auto is_open = [&](const Target& one) {
    return one.g2.given() && one.g2_calibration.is_estimated && !one.g2_calibration.plateau &&
           one.particles == 0 && !one.transform && one.structure_factor.empty() &&
           one.g2.x.back() > shortest_table * state.spacing();
  };
  if (channels.size() != channels.pairs() || !std::ranges::all_of(targets, is_open) ||
      fit_long_waves(overall_target(channels, targets).g2, state).s_at_zero > dense_structure)
    return;
  for (Target& target : targets) {
    const LongWaves waves = fit_long_waves(target.g2, state);
    if (std::abs(waves.effect) < least_effect || std::abs(waves.plateau - 1) > largest_offset)
      continue;
    for (double& value : target.g2.y) value /= waves.plateau;
    target.g2_calibration.removed_scale *= waves.plateau;
  }
}

}  // namespace pairinv
