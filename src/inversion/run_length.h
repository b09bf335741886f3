#pragma once

#include "inversion/linear/local_model.h"

namespace pairinv {

struct Outlook {
  long sweeps = 0;        ///< for the next simulation
  long needed = 0;        ///< for a simulation that is to be fitted, once finished
  bool at_noise = false;  ///< after this step, noise is the larger part of the error
  bool finished = false;  ///< and longer runs would gain nothing
  Status verdict = Status::converged;
};

/// Runs stay just long enough for their noise to be below the error that a step leaves, and stop
/// growing once the target's own errors dominate. `gain` is the step's predicted fall of χ².
Outlook plan_next_run(const Problem& problem, const InversionState& state,
                      const Uncertainty& uncertainty, double gain);

/// The length at which the trial's noise hardly shows in Ψ and 𝓔.
long reporting_length(const Problem& problem, const InversionState& state);

}  // namespace pairinv
