// The rows of a table of g₂, and the flaws of a histogram.

#pragma once

#include <vector>

#include "data/comparison/comparison.h"
#include "data/comparison/data_set.h"

namespace pairinv {

/// The channel of a flaw that all tables of g₂ share.
inline constexpr int all_channels = -1;

/// g₂ by bin, a set for each channel.
std::vector<DataSet> pair_correlation_sets(const Comparison& comparison);

/// The long waves of g₂, for a target without S. In a dense liquid the errors of the bins nearly
/// cancel in them, and they see the tails. Errors by bin cannot say so; these rows, the same
/// tapered transform of simulation and target, can.
std::vector<DataSet> long_wave_sets(const Comparison& comparison);

/// Gives those sets the flaws that a table of g₂ may have.
void add_histogram_flaws(const Comparison& comparison, const Targets& targets,
                         std::vector<DataSet>& sets);

}  // namespace pairinv
