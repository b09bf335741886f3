// The potential from which an inversion starts.

#pragma once

#include <string>

#include "study/problem.h"

namespace pairinv {

struct FirstPotential {
  Potentials potentials;
  std::string reason;
};

/// The user's terms completed from the HNC potentials, or the basis that fits them best.
FirstPotential first_potential(const Problem& problem, const FitRunner& runner = fit_here);

/// For a start that left the fluid so many times: first the HNC potential in the same basis, then
/// ever weaker copies of it with a smaller core.
Potentials weakened_start(const Problem& problem, const Potentials& start, long failures);

}  // namespace pairinv
