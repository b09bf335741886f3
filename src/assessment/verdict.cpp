#include "assessment/verdict.h"

#include <algorithm>

namespace pairinv {
namespace {

/// In kT. Two and a half of the first keep a trusted potential within 0.05 kT. With the second, not
/// even the sign of a usual well is sure.
constexpr double trusted_band = 0.02;
constexpr double useless_band = 0.5;
/// 𝓔 scatters about its noise floor by less than this factor, and below this size it cannot be
/// seen in a plot.
constexpr double misfit_over_floor = 2.5;
constexpr double visible_misfit = 0.02;

}  // namespace

Verdict Doubts::verdict() const {
  if (has_gross_misfit || is_undetermined || left_the_fluid || is_glassy) return Verdict::distrust;
  return is_short_of_goal || has_drifted || was_not_confirmed || states_disagree || has_misfit ||
                 is_loose || has_warning
             ? Verdict::care
             : Verdict::trust;
}

Doubts find_doubts(const Record& result, Status status, double band, bool states_disagree) {
  const double error = result.misfit.l2_error();
  const double floor = result.misfit.l2_noise_floor();
  return {
      .is_short_of_goal = status != Status::converged,
      .has_drifted = std::ranges::any_of(
          result.evaluations, [](const Evaluation& one) { return !one.diagnostics.equilibrated; }),
      .was_not_confirmed = !result.fresh,
      .states_disagree = states_disagree,
      .has_misfit = error > std::max(misfit_over_floor * floor, visible_misfit),
      .has_gross_misfit = has_gross_misfit(result),
      .is_loose = !(band <= trusted_band),
      .is_undetermined = band > useless_band};
}

}  // namespace pairinv
