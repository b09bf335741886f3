#include "inversion/run_length.h"

#include <algorithm>

namespace pairinv {
namespace {

/// The share of its gain that a step misses because the response is imperfect: (20 %)².
constexpr double step_error = 0.04;
/// The trial's variance may be this share of the target's; it widens the band by a quarter.
constexpr double noise_share = 0.55;

/// Under a target pressure the structure is a compromise, and steps would go on wandering where it
/// hardly minds. It counts as settled once a step has gained little.
bool is_compromise_settled(const InversionState& state) {
  if (!state.matches_pressure()) return false;
  const Record& last = state.history[state.current];
  for (int i = state.current - 1; i > state.before_pressure; --i) {
    const Record& before = state.history[i];
    if (before.accepted)
      return before.particles == last.particles &&
             last.misfit.psi.value > 0.7 * (before.misfit.psi.value - before.misfit.psi.floor());
  }
  return false;
}

/// The length at which the error of the pressure is what its target asks for.
double pressure_length(const Problem& problem, const InversionState& state) {
  const std::optional<PressureTarget>& target = problem.setup.settings.pressure;
  if (!target || !problem.comparison.rows.has_pressure()) return 0;
  const double error = state.history[state.current].error[problem.comparison.plan.pressure_row()];
  return std::min(static_cast<double>(state.trial.sweeps) * square(error / target->error),
                  static_cast<double>(problem.longest_run(state.potentials(), state.chains)));
}

}  // namespace

long reporting_length(const Problem& problem, const InversionState& state) {
  const Misfit& misfit = state.history[state.current].misfit;
  // The error of a g₂ derived from S would excuse any noise.
  const Distance total = problem.setup.analysis.target.g2.derived ? misfit.d_s : misfit.d_total();
  const auto length_for = [&](double l2_noise, double longest) {
    double growth = total.simulation_floor /
                    std::max({noise_share * total.target_floor,
                              0.1 * (total.value - 2 * total.floor()), square(l2_noise)});
    if (state.budget.tolerance > 0)
      growth = std::max(growth, 3 * misfit.psi.simulation_floor / state.budget.tolerance);
    return std::lround(std::min(growth * static_cast<double>(state.trial.sweeps), longest));
  };
  const auto usual = static_cast<double>(problem.longest_run(state.potentials(), state.chains));
  // Noise that stands out in the reported figures is worth a longer wait, unless the user set a
  // limit.
  const bool limited = state.budget.max_sweeps > 0 || state.budget.max_cpu_seconds > 0;
  return std::max({length_for(0.007, usual / 2), limited ? 0 : length_for(0.01, 2.5 * usual),
                   problem.shortest_run(state.potentials()),
                   std::lround(pressure_length(problem, state))});
}

Outlook plan_next_run(const Problem& problem, const InversionState& state,
                      const Uncertainty& uncertainty, double gain) {
  const auto present = static_cast<double>(state.trial.sweeps);
  const auto longest = static_cast<double>(problem.longest_run(state.candidate, state.chains));
  const auto reporting = static_cast<double>(reporting_length(problem, state));
  double needed = present * std::min(uncertainty.trial_gain /
                                         std::max(noise_share * uncertainty.target_gain, 1e-300),
                                     square(uncertainty.trial_error / state.budget.resolution));
  // The noise that the fit follows shows in Ψ and 𝓔 too; near a critical point that is most of it.
  needed = std::max(
      std::min(needed, longest),
      reporting *
          (state.budget.tolerance > 0 ? 1 : std::clamp(1.5 * uncertainty.fitted_share, 0.3, 1.0)));

  needed = std::max(needed, pressure_length(problem, state));

  Outlook outlook;
  const double missed = step_error * gain;
  const double tolerable = std::max(uncertainty.trial_gain, noise_share * uncertainty.target_gain);
  outlook.at_noise = missed <= std::max(tolerable, 0.1);
  const Record& last = state.history[state.current];
  outlook.at_noise = outlook.at_noise || is_compromise_settled(state);
  // The last step cannot be checked, so it may only be a small one in the pressure.
  const bool pressure_near = problem.pressure_deviation(last.mean, last.error) < 10 || gain < 3;
  outlook.finished = outlook.at_noise && pressure_near && present >= 0.7 * needed;
  if (outlook.finished) {
    outlook.sweeps = std::lround(reporting);
    outlook.needed = std::lround(needed);
    outlook.verdict = state.budget.tolerance > 0 ? Status::stalled : Status::converged;
    return outlook;
  }
  double wanted =
      present * std::clamp(4 * uncertainty.trial_gain / std::max(missed, 1e-300), 1.0, 6.0);
  if (wanted > 0.5 * needed && outlook.at_noise) wanted = needed;
  outlook.sweeps =
      std::lround(std::max(std::min(wanted, needed), std::min(present, std::max(longest, needed))));
  return outlook;
}

}  // namespace pairinv
