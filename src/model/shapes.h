#pragma once

#include "core/interpolation.h"
#include "model/term.h"

namespace pairinv {

/// The term as a function of r, with no cutoff. A hard core gives zero: it is not an energy.
RadialFunction term_function(const Term& term);

}  // namespace pairinv
