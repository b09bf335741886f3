#pragma once

#include <vector>

#include "data/comparison.h"
#include "data/data_set.h"

namespace pairinv {

/// S by shell: for each pair of species, a set of means and a set of harmonics. The short waves are
/// means beyond the shells of the box, which a g₂ that is fitted would repeat.
///
/// The partials of a mixture share most of their noise, but their combinations along the
/// eigenvectors of the target's matrix S do not. The stiffest of these sees the tails.
std::vector<DataSet> structure_factor_sets(const Comparison& comparison, const Targets& targets,
                                           bool with_short_waves);

/// The square of the difference between S in a box and in a large sample.
double box_variance(double structure, int particles);

}  // namespace pairinv
