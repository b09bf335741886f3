// The tables and the keys of the statistics beyond pairs.

#pragma once

#include "assessment/twin.h"
#include "io/results/results.h"

namespace pairinv {

/// holes.dat, neighbours.dat, angles.dat and variance.dat. `target` adds its columns.
std::vector<ResultTable> higher_order_tables(const std::string& length_unit,
                                             const HigherOrder& found,
                                             const std::optional<HigherOrder>& target = {});

Summary twin_summary(const TwinComparison& comparison);

}  // namespace pairinv
