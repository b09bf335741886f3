// The partials from which theory starts if only totals are given.

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "data/comparison/total_scattering.h"
#include "liquid/hnc_solver.h"

namespace pairinv {

/// What the input says of a pair, from which theory can start.
struct PairStart {
  std::optional<Potential> reference{};
  double core = 0;  ///< about the closest approach; 0: unknown
};

struct GuessedPartials {
  Targets targets;
  double misfit = 0;  ///< the rms gap that is left between theory and the totals
};

/// Totals do not give the partials that theory needs. So these come from the HNC equation, whose
/// potential is fitted to the totals: the charges, a wall or the reference for each pair, and
/// smooth bumps of about 1 kT. What the totals leave open is then decided by that physics. The
/// result only starts the inversion. Throws InputError if the equation has no solution.
GuessedPartials guess_partials(std::span<const TotalScattering> totals, const Channels& channels,
                               const StatePoint& state, const Charges& charges,
                               std::span<const PairStart> starts);

}  // namespace pairinv
