// Which states ask for different potentials, and where.

#pragma once

#include <array>
#include <vector>

#include "inversion/state.h"
#include "posterior/tension.h"

namespace pairinv {

/// How two states differ in the potential that they ask for.
struct StateDisagreement {
  std::array<int, 2> experiments;
  Tension tension;
  /// Where their own potentials differ most, among the distances at which both have pairs.
  int channel = 0;
  double distance = 0;
  double energy = 0;  ///< the first's v less the second's
};

/// Of every two states, near the accepted potential; the worst first.
std::vector<StateDisagreement> compare_states(const Problem& problem, const Knowledge& known);

}  // namespace pairinv
