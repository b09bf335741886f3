// The flaws of a state as a whole.

#pragma once

#include "study/box.h"

namespace pairinv {

/// The flaws that only theory can describe: an uncertain density, and a hard core that lies
/// somewhere between two points of its table. The box must have its rows.
std::vector<Flaw> state_flaws(const Box& box);

}  // namespace pairinv
