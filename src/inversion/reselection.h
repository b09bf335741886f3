#pragma once

#include <vector>

#include "fit/basis_fits.h"
#include "fit/joint_fit.h"
#include "inversion/state.h"

namespace pairinv {

/// The best few bases of each channel that is open to re-selection.
using Candidates = std::vector<std::vector<Fit>>;

Candidates search_bases(const Study& study, const Quadratic& chi2, const Potentials& current,
                        const FitRunner& runner);

/// What the data cannot tell.
struct Blindness {
  bool has_mimics = false;  ///< flaws of the data mimic large changes
  Vector band{};            ///< from noise, at the radii; empty if it is not known
};

/// Refits the candidates, each channel beside the choices before it. If any is clearly better, the
/// best become the state's candidate and a stage begins.
bool adopt_better_bases(const Study& study, const Quadratic& chi2, const Candidates& candidates,
                        const Blindness& blindness, InversionState& state);

}  // namespace pairinv
