#include "runs/health.h"

#include <algorithm>
#include <array>

namespace pairinv {
namespace {

/// No fluid near its target has a peak of g₂ so many times as high.
constexpr double collapsed_peak = 30;
/// In a fluid each mode is exponentially distributed about S, so none averages the first of these
/// times the highest S. In an ordered state one holds the second as a share of N.
constexpr double ordered_over_fluid = 10;
constexpr double ordered_share = 0.05;
/// The order is in the longest waves if their shell has this share of the largest mode.
constexpr double separated_share = 0.2;
/// A liquid has S below the first at small k. A bubble of a few per cent of the box lifts it above
/// the second, and so many times above both the target and the shorter waves.
constexpr double liquid_structure = 0.15;
constexpr double bubble_structure = 0.25;
constexpr double bubble_over_target = 5;
constexpr double bubble_over_shorter_waves = 3;

/// Where the data end, S may have the peak of a liquid that is about to freeze. A fluid with a peak
/// above the second is a liquid, whatever its data lack at small k.
constexpr double freezing_peak = 3;
constexpr double liquid_peak = 1.8;

/// The S of the number of particles, whatever their species.
double number_structure(const Comparison& comparison, const Vector& column, int shell) {
  const Vector roots = to_vector(comparison.plan.channels.fractions).cwiseSqrt();
  return roots.dot(comparison.structure_matrix(column, shell) * roots);
}

/// The target's S for the longest waves of the box, which measured data seldom reach.
double wanted_long_waves(const Comparison& comparison) {
  const double own = number_structure(comparison, comparison.target, 0);
  if (!std::isnan(own)) return own;
  double nearest = own;
  for (int shell = 1; shell < comparison.plan.shells.size(); ++shell) {
    const double value = number_structure(comparison, comparison.target, shell);
    if (std::isnan(nearest)) nearest = value;
    if (value > liquid_peak) return std::min(nearest, bubble_structure / bubble_over_target);
  }
  return nearest;
}

bool has_bubble(const Comparison& comparison, const Vector& mean) {
  const double wanted = wanted_long_waves(comparison);
  const double found = number_structure(comparison, mean, 0);
  double lowest = found;
  for (int shell = 1; shell < comparison.plan.shells.size(); ++shell)
    lowest = std::min(lowest, number_structure(comparison, mean, shell));
  return wanted < liquid_structure &&
         found > std::max({bubble_structure, bubble_over_target * wanted,
                           bubble_over_shorter_waves * lowest});
}

}  // namespace

const char* fate_name(Fate fate) {
  constexpr std::array names{"stayed fluid", "jammed",          "collapsed",
                             "cavitated",    "phase-separated", "froze"};
  return names.at(static_cast<std::size_t>(fate));
}

Fate fate_of(const Comparison& comparison, const Vector& mean, const Diagnostics& diagnostics) {
  if (diagnostics.overlapping) return Fate::jammed;
  const MeasurementPlan& plan = comparison.plan;
  const Vector target = comparison.target.array().isNaN().select(1, comparison.target);
  if (!mean.allFinite()) return Fate::collapsed;
  for (int pair = 0; pair < plan.channels.pairs(); ++pair) {
    const auto bins = Eigen::seqN(plan.bin_row(0, plan.channels.channel(pair)), plan.bins);
    if (mean(bins).maxCoeff() > collapsed_peak * std::max(target(bins).maxCoeff(), 1.0))
      return Fate::collapsed;
  }
  if (plan.shells.size() == 0) return Fate::fluid;
  const int last = plan.shells.size() - 1;
  double highest = std::isnan(comparison.target[plan.shell_row(last)]) ? freezing_peak : 0;
  for (int shell = 0; shell < plan.shells.size(); ++shell)
    highest = std::max(highest, comparison.structure_matrix(target, shell).diagonal().maxCoeff());
  const double largest = diagnostics.largest_mode;
  if (largest < ordered_share * comparison.state.particles ||
      largest < ordered_over_fluid * highest)
    return has_bubble(comparison, mean) ? Fate::cavitated : Fate::fluid;
  return comparison.structure_matrix(mean, 0).diagonal().maxCoeff() > separated_share * largest
             ? Fate::phase_separated
             : Fate::froze;
}

}  // namespace pairinv
