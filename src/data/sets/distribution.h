// The rows of the distributions within molecules.
#pragma once

#include "data/comparison/comparison.h"
#include "data/comparison/data_set.h"

namespace pairinv {

/// By bin, of one bonded channel. It is empty if the channel has no data.
DataSet distribution_set(const Comparison& comparison, int bonded);

}  // namespace pairinv
