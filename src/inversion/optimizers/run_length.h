// Runs stay just long enough for their noise to be below the error that a step leaves, and stop
// growing once more sweeps would hardly narrow the band. Earlier runs count for what their Pool is
// worth. Variances are taken to fall as 1 / sweeps.

#pragma once

#include <vector>

#include "inversion/linear/uncertainty.h"

namespace pairinv {

/// What is known of one experiment's last accepted run. Lengths are in sweeps.
struct RunFacts {
  double present = 0;
  double shortest = 0;
  double longest = 0;
  double worthwhile = 0;          ///< for narrowing a band by the resolution
  double for_thermodynamics = 0;  ///< at which their noise is what their errors ask for
  Distance total;                 ///< 𝓔² of what is given
  Distance psi;
  double for_relaxation = 0;  ///< if chains were stuck lately: at which they would not be
  /// What earlier runs add to it, and what all of them will still be worth after the step.
  double earlier = 0;
  double kept = 0;
  double channels = 1;  ///< whose bands it narrows

  [[nodiscard]] double pooled() const { return present + earlier; }
  /// Its errors mean nothing, nor does its misfit say anything of the basis.
  [[nodiscard]] bool is_too_short() const { return 2 * present < for_relaxation; }
  [[nodiscard]] double least() const { return std::min(for_relaxation, longest); }
};
RunFacts run_facts(const Problem& problem, const History& history, int chains,
                   std::size_t experiment);

/// The length at which the simulation's noise hardly shows in Ψ and 𝓔.
long reporting_length(const RunFacts& run, const Budget& budget);

struct RunPlan {
  std::vector<long> sweeps;  ///< by experiment, for the next simulation
  std::vector<long> needed;  ///< for the pool from which the last step is taken
  bool at_noise = false;     ///< after this step, noise is the larger part of the error
  bool finished = false;     ///< and longer runs would gain nothing
};

/// What is known of the step that is about to be taken.
struct StepFacts {
  double gain = 0;          ///< the predicted fall of χ²
  bool is_settled = false;  ///< for another reason than its noise, it is not worth repeating
  bool may_be_last = true;
  double missed_share = square(jacobian_error);  ///< of the gain
};
RunPlan plan_runs(const std::vector<RunFacts>& runs, const Budget& budget,
                  const Uncertainty& uncertainty, const StepFacts& step);

/// The same for a step to the profile `next`. The history says whether the descent has settled.
RunPlan plan_runs(const Problem& problem, const History& history, const Budget& budget, int chains,
                  const std::vector<Pool>& pools, const Uncertainty& uncertainty,
                  const Vector& next, const StepFacts& step);

/// What a run is called that can gain nothing more. A tolerance that was met ends it earlier.
inline Status settled_verdict(const Budget& budget) {
  return budget.tolerance > 0 ? Status::stalled : Status::converged;
}

}  // namespace pairinv
