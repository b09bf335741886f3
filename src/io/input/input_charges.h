// Reads the charges of the species.

#pragma once

#include "io/input/input.h"
#include "io/input/potential_section.h"

namespace pairinv {

/// Reads `charges`, `permittivity`, `background` and `fit` of `system`, once the states are known.
/// Long-ranged terms of a mixture say the same as charges, and are taken out of `listed`.
void read_charges(PotentialSection& listed, CheckedInput& input);

/// Gives the potentials of a simulation their Coulomb terms. Throws InputError if a pair would then
/// fall together.
void add_coulomb_terms(Settings& settings);

}  // namespace pairinv
