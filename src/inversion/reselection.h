#pragma once

#include <vector>

#include "fit/joint_fit.h"
#include "inversion/state.h"

namespace pairinv {

/// The best few bases of each channel that is open to re-selection.
using Candidates = std::vector<std::vector<Fit>>;

/// Takes seconds, and may run beside a simulation.
Candidates search_bases(const Study& study, const Quadratic& chi2, const Potentials& current);

/// Refits the candidates to the newest χ². If any is clearly better, the best become the state's
/// candidate and a stage begins. `has_mimics` says that flaws of the data mimic large changes.
bool adopt_better_bases(const Study& study, const Quadratic& chi2, const Candidates& candidates,
                        bool has_mimics, InversionState& state);

}  // namespace pairinv
