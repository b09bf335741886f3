#include "inversion/optimizers/run_length.h"

#include <algorithm>
#include <cmath>

#include "inversion/optimizers/descent.h"

namespace pairinv {
namespace {

/// A missed gain below this is nothing, even for data without noise.
constexpr double negligible_gain = 0.1;
/// Nor is one below this share of what the target's errors feign.
constexpr double target_share = 0.55;
/// Noise may be this share of a misfit that is well above the noise.
constexpr double misfit_share = 0.3;
/// Up to so many times its noise, a misfit is one that the last step removes.
constexpr double passing_misfit = 12;
/// Noise may be this share of a tolerance. That is worth so many longest runs, unless the user set
/// a limit.
constexpr double tolerance_share = 1.0 / 3;
constexpr double patience = 2.5;
/// Noise in 𝓔 is brought down to the first within a share of a worthwhile run, or only to the
/// second if the target has noise to hide it in. Above the third, and above so many times the
/// target's noise, it nears a misfit that the verdict names, and is worth half of the longest run.
constexpr double wanted_l2_noise = 0.007;
constexpr double hidden_l2_noise = 0.01;
constexpr double conspicuous_l2_noise = 0.018;
constexpr double conspicuous_factor = 2;
constexpr double reporting_share = 0.6;
/// A run of this share of the needed length has a band that is only a fifth wider.
constexpr double nearly_long_enough = 0.7;
/// The next run's noise is to be so many times below what the step misses. The pool changes by at
/// most these factors, and goes the whole way once it is past this share.
constexpr double noise_margin = 4;
constexpr double least_growth = 0.25;
constexpr double largest_growth = 10;
constexpr double worth_finishing = 0.5;
/// The noise of a pool is read from its last run, which is therefore at least this share of it.
constexpr double least_addition = 0.25;
/// The last step cannot be checked, so it may only be a small one in the thermodynamic data: from
/// within so many errors, or of so little gain.
constexpr double unchecked_deviation = 10;
constexpr double unchecked_gain = 3;
/// A chain is stuck if it is shorter than the first of these in relaxation times, and is then
/// lengthened to the second. A longer chain hides that time, so so many runs are remembered.
constexpr double stuck_times = 2;
constexpr double wanted_times = 10;
constexpr int remembered_runs = 3;
/// In a supercooled liquid the particles move on, but S still does not average out. Its noise in 𝓔
/// is then above the first, and its square times the sweeps is above the second, which is 30 times
/// that of a liquid at its triple point. Such a run is to be so many times longer.
constexpr double unaveraged_noise = 0.15;
constexpr double slow_noise = 3000;
constexpr double slow_growth = 4;
/// Runs that cannot be long enough end once Ψ is within this factor of its noise, or has levelled
/// off after so many of them: a stuck chain understates that noise.
constexpr double stuck_misfit_over_floor = 3;
constexpr long most_stuck_runs = 3;

double length_for_relaxation(const History& history, std::size_t experiment) {
  double length = 0;
  for (int i = history.current, seen = 0; i >= 0 && seen < remembered_runs; --i) {
    const Record& record = history.records[i];
    if (!record.is_accepted() || record.particles() != history.accepted().particles()) continue;
    ++seen;
    const Diagnostics& run = record.evaluations[experiment].diagnostics;
    const double time = run.density_time * run.chains;
    if (static_cast<double>(run.sweeps) < stuck_times * time)
      length = std::max(length, wanted_times * time);
  }
  return length;
}

bool is_stuck(const RunFacts& run, const History& history, std::size_t experiment) {
  const double full = nearly_long_enough * run.longest;
  if (!run.is_too_short() || run.present < full) return false;
  const long full_runs = std::ranges::count_if(history.records, [&](const Record& record) {
    return static_cast<double>(record.evaluations[experiment].sweeps) >= full;
  });
  return run.psi.value < stuck_misfit_over_floor * run.psi.floor() ||
         (full_runs >= most_stuck_runs && has_levelled_off(history));
}

/// By how much the pool is to grow. After that a worthwhile run would narrow the bands together by
/// less than the resolution at any distance, or the simulation's error is below the resolution.
double useful_growth(const RunFacts& run, const Budget& budget, const Vector& variance,
                     const Vector& band) {
  const Eigen::ArrayXd rest = (band.cwiseAbs2() - variance).cwiseMax(0);
  const auto excess = [&](double logarithm) {
    const double growth = std::exp(logarithm);
    const Eigen::ArrayXd left = variance / growth;
    const double slope = (left / (rest + left).max(tiny).sqrt()).maxCoeff() / 2;
    return square(std::log(run.channels * slope * run.worthwhile / (growth * run.pooled()) /
                           budget.resolution));
  };
  constexpr double logarithm_range = 16;
  constexpr int bits = 12;
  return std::min(std::exp(minimise_scalar(excess, -logarithm_range, logarithm_range, bits)),
                  variance.maxCoeff() / square(budget.resolution));
}

double needed_length(const RunFacts& run, const Budget& budget, const NoiseGain& gain,
                     const Uncertainty& uncertainty) {
  const double growth = useful_growth(run, budget, gain.variance, uncertainty.visible_band);
  // The fit follows the noise of the slow waves, which then shows in the final run.
  return std::max(std::min(run.pooled() * growth, run.longest),
                  static_cast<double>(reporting_length(run, budget)));
}

}  // namespace

RunFacts run_facts(const Problem& problem, const History& history, int chains,
                   std::size_t experiment) {
  const Box& box = problem.boxes[experiment];
  const Evaluation& last = history.accepted().evaluations[experiment];
  // The error of a g₂ derived from S would excuse any noise.
  const bool has_g2 = box.experiment.reference.parts[0].target.g2.given();
  RunFacts run{static_cast<double>(last.sweeps),
               static_cast<double>(box.shortest_run(history.potentials())),
               static_cast<double>(box.longest_run(history.potentials(), chains)),
               box.worthwhile_run(history.potentials(), chains),
               0,
               has_g2 ? last.misfit.d_total() : last.misfit.d_s,
               last.misfit.psi,
               length_for_relaxation(history, experiment)};
  run.channels = static_cast<double>(std::max<std::size_t>(box.views.size(), 1));
  const double noise = last.misfit.d_total().simulation_floor;
  if (noise > square(unaveraged_noise) && noise * run.present > slow_noise)
    run.for_relaxation = std::max(run.for_relaxation, slow_growth * run.present);
  for (const ThermodynamicDatum& datum : box.experiment.thermodynamics) {
    const double error = read_datum(box.comparison, datum, last.mean, last.error).error;
    run.for_thermodynamics = std::max(
        run.for_thermodynamics, std::min(run.present * square(error / datum.error), run.longest));
  }
  return run;
}

long reporting_length(const RunFacts& run, const Budget& budget) {
  const Distance& total = run.total;
  const bool limited = budget.max_sweeps > 0 || budget.max_cpu_seconds > 0 || run.is_too_short();
  const double misfit = total.value - (limited ? 2 : passing_misfit) * total.floor();
  const auto length_for = [&](double l2_noise) {
    return run.present * total.simulation_floor /
           std::max({total.target_floor, misfit_share * misfit, square(l2_noise)});
  };
  const double plain =
      std::min(length_for(total.target_floor > 0 ? hidden_l2_noise : wanted_l2_noise),
               reporting_share * run.worthwhile);
  const double inconspicuous = length_for(
      std::max(conspicuous_l2_noise, conspicuous_factor * std::sqrt(total.target_floor)));
  const double tolerated = budget.tolerance > 0 ? run.present * run.psi.simulation_floor /
                                                      (tolerance_share * budget.tolerance)
                                                : 0;
  return std::lround(
      std::max({std::min(std::max({plain, inconspicuous, tolerated}), run.longest / 2),
                limited ? 0 : std::min(tolerated, patience * run.longest), run.shortest,
                run.for_thermodynamics, run.least()}));
}

RunPlan plan_runs(const std::vector<RunFacts>& runs, const Budget& budget,
                  const Uncertainty& uncertainty, const StepFacts& step) {
  const NoiseGain sum = uncertainty.total_gain();
  const double missed = step.missed_share * step.gain;
  RunPlan plan;
  plan.at_noise = step.is_settled ||
                  missed <= std::max({sum.simulation, target_share * sum.target, negligible_gain});
  plan.finished = plan.at_noise && step.may_be_last;
  for (std::size_t e = 0; e < runs.size(); ++e) {
    const double needed = needed_length(runs[e], budget, uncertainty.gains[e], uncertainty);
    plan.needed.push_back(std::lround(needed));
    plan.finished = plan.finished && runs[e].pooled() >= nearly_long_enough * needed &&
                    runs[e].present >= nearly_long_enough * runs[e].least();
  }
  const double growth = std::clamp(noise_margin * sum.simulation / std::max(missed, tiny),
                                   plan.at_noise ? 1 : least_growth, largest_growth);
  for (std::size_t e = 0; e < runs.size(); ++e) {
    const RunFacts& run = runs[e];
    const auto needed = static_cast<double>(plan.needed[e]);
    double wanted = std::min(growth * run.pooled(), needed);
    if (plan.at_noise && wanted > worth_finishing * needed) wanted = needed;
    plan.sweeps.push_back(
        plan.finished ? reporting_length(run, budget)
                      : std::lround(std::max({wanted - run.kept, least_addition * wanted,
                                              run.least(), std::min(run.shortest, run.present)})));
  }
  return plan;
}

RunPlan plan_runs(const Problem& problem, const History& history, const Budget& budget, int chains,
                  const std::vector<Pool>& pools, const Uncertainty& uncertainty,
                  const Vector& next, const StepFacts& step) {
  std::vector<RunFacts> runs(problem.boxes.size());
  for (std::size_t e = 0; e < runs.size(); ++e) runs[e] = run_facts(problem, history, chains, e);
  for (std::size_t e = 0; e < pools.size(); ++e) {
    runs[e].earlier = std::max(pools[e].sweeps() - runs[e].present, 0.0);
    runs[e].kept = pools[e].sweeps_at(next);
  }
  const bool is_settled = has_levelled_off(history);
  const bool is_small =
      thermodynamic_deviation(problem, history.accepted()) < unchecked_deviation ||
      step.gain < unchecked_gain;
  for (std::size_t e = 0; e < runs.size(); ++e) {
    if (is_stuck(runs[e], history, e))
      return plan_runs(runs, budget, uncertainty, {step.gain, true, true});
  }
  // Beside a disagreement any step looks like noise, so only the misfit shows when to stop.
  return plan_runs(runs, budget, uncertainty,
                   {step.gain,
                    is_fruitless(problem.study.grids, history) ||
                        ((problem.has_constraints() || uncertainty.is_compromise) && is_settled),
                    step.may_be_last && is_small && (is_settled || !uncertainty.is_compromise),
                    step.missed_share});
}

}  // namespace pairinv
