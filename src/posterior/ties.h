// Tied parameters are one parameter that several terms share. A fit of one channel holds them; the
// joint fit moves them, and the band counts their errors.

#pragma once

#include <string>

#include "posterior/potential_grid.h"

namespace pairinv {

/// Gives every tied parameter the value of the first in its tie that has one.
void equalise_ties(Potentials& potentials);

/// Frees each parameter that is the only one left in its tie.
void release_single_ties(Potentials& potentials);

/// d profile / d parameter, a column for each of tie_labels(), in the units of tangent().
Matrix tied_tangent(const PotentialGrid& grids, const Potentials& potentials);

/// The potentials with each tie moved by its entry of `step`, within the bounds of all its members.
Potentials with_ties_moved(const PotentialGrid& grids, Potentials potentials, const Vector& step);

std::vector<Parameter*> members_of_tie(Potentials& potentials, const std::string& label);
/// The first of them that has a value, or else the first.
const Parameter& tied_parameter(const Potentials& potentials, const std::string& label);

}  // namespace pairinv
