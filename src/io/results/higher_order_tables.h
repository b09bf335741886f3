#pragma once

#include "io/results/results.h"
#include "measure/higher_order.h"

namespace pairinv {

/// holes.dat, neighbours.dat, angles.dat and variance.dat. `target` adds its columns.
std::vector<ResultTable> higher_order_tables(const std::string& length_unit,
                                             const HigherOrder& found,
                                             const std::optional<HigherOrder>& target = {});

/// Adds how the target differs from its equilibrium twin to `summary`, and returns that in words.
std::string compare_with_twin(const HigherOrder& target, const HigherOrder& twin, Summary& summary);

}  // namespace pairinv
