// The rows of a table of S.

#pragma once

#include <vector>

#include "data/comparison/comparison.h"
#include "data/comparison/data_set.h"

namespace pairinv {

/// S by shell: for each pair of species, a set of means and a set of harmonics. The short waves are
/// means beyond the shells of the box, which a g₂ that is fitted would repeat.
///
/// The partials of a mixture share most of their noise, but their combinations along the
/// eigenvectors of the target's matrix S do not. The stiffest of these sees the tails.
std::vector<DataSet> structure_factor_sets(const Comparison& comparison, const Targets& targets,
                                           bool with_short_waves);

/// Adds rows for the part of `table` beyond the shells. There S comes from short distances, so the
/// tapered g₂ of the box gives it. It is near 1, and a partial may be negative, so the residual is
/// linear. `pair_weights(k)` make the table from the partials, and it sees this `share` of all
/// pairs.
void add_short_waves(const Comparison& comparison, const RadialTable& table,
                     const std::function<Vector(double)>& pair_weights, double share, DataSet& set);

/// The noise of an instrument owes nothing to the fluctuations that a simulation samples. And
/// near its peaks, S in a box differs from that of a large sample.
void treat_as_measured(DataSet& set, int particles);

/// The square of the difference between S in a box and in a large sample.
double box_variance(double structure, int particles);

}  // namespace pairinv
