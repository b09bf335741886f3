// Where an inversion goes when it takes no ordinary step: after a system has left the fluid, at the
// end of its budget, and into larger boxes. These functions only read the state.

#pragma once

#include "inversion/optimizers/optimizer.h"

namespace pairinv {

struct Transition {
  Phase phase;
  Proposal next;
  std::vector<int> particles{};  ///< of the boxes; empty: as before
  bool is_jump = false;          ///< no step leads there, so the secants no longer hold
};

/// The descent goes on, or its result is confirmed.
Transition transition_to(Proposal proposal);

/// The start left the fluid, and there is no earlier potential to go back to.
Transition after_failed_start(const Problem& problem, const InversionState& state);

/// The converged potential left the fluid in its first run there, which began from a lattice.
Transition after_failed_final_boxes(const InversionState& state);

/// A descent would only return to the potential that left the fluid, so an earlier one ends the
/// run.
Transition retreat(const PotentialGrid& grids, const InversionState& state);

/// A descent has settled, and larger boxes are waiting.
Transition into_final_boxes(Proposal settled, const std::vector<int>& before,
                            const std::vector<int>& after);

/// Whether the tolerance is met or the budget is spent.
bool must_end(const Problem& problem, const InversionState& state);
/// Then an accepted potential is the result.
Proposal early_end(const Problem& problem, const InversionState& state);

/// After a final simulation. Gives nothing if the descent goes on from it.
std::optional<Transition> conclusion(const Problem& problem, const InversionState& state,
                                     Optimizer& optimizer, Simulator& simulator);

/// Steps that have come to rest far from the data have not converged.
Status deserved(const Problem& problem, const InversionState& state, Status verdict);

}  // namespace pairinv
