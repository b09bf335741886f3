// Other methods, for comparison. They take one state of one isotropic species.

#pragma once

#include "inversion/optimizers/optimizer.h"

namespace pairinv {

/// The published recipe and its constants.
std::unique_ptr<Optimizer> make_paper_bfgs(const Problem& problem, InversionState& state);
/// Iterative Boltzmann inversion, or iterative HNC inversion.
std::unique_ptr<Optimizer> make_fixed_point(const Problem& problem, InversionState& state);

}  // namespace pairinv
