// The rows of a pattern of total scattering.

#pragma once

#include "data/comparison/comparison.h"
#include "data/comparison/data_set.h"

namespace pairinv {

/// One pattern of total scattering, by shell and then by short wave, with the flaws of its
/// instrument. `index` tells those from the flaws of other patterns.
DataSet total_set(const Comparison& comparison, const TotalScattering& total, int index);

}  // namespace pairinv
