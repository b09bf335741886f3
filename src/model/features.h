// The depth and the place of the well, and the second virial coefficient.

#pragma once

#include <vector>

#include "model/potential.h"

namespace pairinv {

/// The figures by which potentials are usually compared.
struct Features {
  double well_depth = 0;  ///< minus the least value of v, or 0
  double well_position = 0;
  double second_virial = 0;  ///< B₂ = ½ ∫ (1 - e^(-βv)) dr; unset with a long-ranged term
};

Features features_of(const Potential& potential, int dimension, double thermal_energy);

/// The potential with its short-ranged part changed by these values at these radii, and with its
/// hard core and its long-ranged amplitude changed too. That part becomes a table.
Potential changed_potential(const Potential& potential, const std::vector<double>& radii,
                            const std::vector<double>& changes, double core, double amplitude);

}  // namespace pairinv
