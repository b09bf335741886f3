// Gathers the rows of all kinds of data.

#pragma once

#include <span>

#include "data/comparison/residuals.h"
#include "data/sets/thermodynamics.h"

namespace pairinv {

/// The data sets of an experiment in one box. Only what the targets give, and do not derive, is
/// fitted.
Residuals gather_data_sets(const Comparison& comparison, const Targets& targets,
                           std::span<const ThermodynamicDatum> thermodynamics);

}  // namespace pairinv
