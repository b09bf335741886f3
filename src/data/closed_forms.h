// Targets whose g₂ and S are known in closed form.

#pragma once

#include <string>
#include <vector>

#include "data/target.h"
#include "measure/vector_grid.h"

namespace pairinv {

/// Pair statistics known in closed form, which users can name as a target. They are tabulated
/// like any other target and carry nothing about their potentials.
const std::vector<std::string>& closed_form_names();

/// `diameter` is that of the unit step. Throws InputError if the dimension does not suit the name.
Target closed_form_target(const std::string& name, const StatePoint& state, double diameter = 1);

/// The same with its directions. Throws InputError for a target that has none.
GridTarget closed_form_grids(const std::string& name, const StatePoint& state);

}  // namespace pairinv
