// The rows of a g₂ that was computed from a measured S.

#pragma once

#include "data/comparison/comparison.h"
#include "data/comparison/data_set.h"

namespace pairinv {

/// Whether the bins are fine enough to give the simulated g₂ the transform's ripples.
bool resolves(const Comparison& comparison, const Transform& transform);

/// A g₂ that is the transform of a measured S. The simulated g₂ is cut off at the same k, and both
/// are compared in the waves that fit into the table's range, whose errors are nearly independent.
DataSet transform_set(const Comparison& comparison, const Transform& transform,
                      const Calibration& calibration, int channel);

}  // namespace pairinv
