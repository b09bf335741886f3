// Finds the point group of an anisotropic target, and the harmonics that it allows.

#pragma once

#include "core/harmonics.h"

namespace pairinv {

/// Point groups about the axes of the box, from "isotropic" to "none". All hold the inversion.
std::vector<std::string> symmetry_names(int dimension);

/// The angular parts of a function, for one order, in the basic harmonics scaled to a unit mean
/// square.
struct OrderPower {
  Matrix power;      ///< Σ weight f_i f_j over distances
  double noise = 0;  ///< what noise adds to each diagonal entry
};

/// Both take the orders 2, 4, ... in turn, and ignore what is noise or a small share of the whole.
/// The highest symmetry that the function has.
std::string detect_symmetry(int dimension, const std::vector<OrderPower>& orders);
/// The highest order that it has within a symmetry; 0 if none.
int significant_order(int dimension, const std::string& symmetry,
                      const std::vector<OrderPower>& orders);

/// The highest symmetry that all of these have.
std::string common_symmetry(int dimension, const std::vector<Harmonic>& harmonics);

/// The constant, then by order the `listed` harmonics and what else the symmetry allows up to
/// `order`. It stops at the last order that keeps their number within `most`.
std::vector<Harmonic> complete_harmonics(int dimension, const std::vector<Harmonic>& listed,
                                         const std::string& symmetry, int order, std::size_t most);

}  // namespace pairinv
