// The paper's re-selection: a search for the most probable bases.

#pragma once

#include <string>
#include <vector>

#include "basis/basis_fits.h"

namespace pairinv {

/// The most probable bases that are found, the best first. The `starts` are fitted. Then, in each
/// of so many `rounds`, the best basis that has not yet been extended gets each of the `terms`,
/// and loses each of its own.
std::vector<Basis> search_bases(const BasisFits& fits, const std::vector<Basis>& starts,
                                const std::vector<Basis>& terms, int rounds,
                                const FitRunner& runner = fit_here);

/// The forms of the terms, whatever their order and values.
std::string basis_signature(const Potential& potential);
std::string basis_signature(const Potentials& potentials);

}  // namespace pairinv
