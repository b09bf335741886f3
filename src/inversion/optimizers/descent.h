// How a descent is getting on, as its history shows.

#pragma once

#include "inversion/history.h"

namespace pairinv {

/// The first step is taken without ± simulations, and so are later ones while they make good
/// progress from runs that are not much longer than the `shortest`. The ± simulations are then
/// spent nearer to the answer.
bool theory_suffices(const History& history, long shortest);

/// Whether so many steps left most of Ψ. Under constraints the structure is a compromise, and steps
/// would go on wandering where it hardly minds. So would they in a glass.
bool has_levelled_off(const History& history, int steps = 1);

/// Ψ alone does not show it: in a stiff liquid v may have far to go while Ψ hardly changes.
bool is_fruitless(const PotentialGrid& grids, const History& history);

bool goes_in_circles(const History& history);

/// Whether the final simulation shows that the run stopped far from the answer, where a misfit
/// passes for noise of the target.
bool misfit_fell_steeply(const History& history);

}  // namespace pairinv
