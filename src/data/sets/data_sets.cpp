#include "data/sets/data_sets.h"

#include <algorithm>

#include "data/sets/pair_correlation.h"
#include "data/sets/structure_factor.h"

namespace pairinv {

Residuals gather_data_sets(const Comparison& comparison, const Targets& targets,
                           std::span<const ThermodynamicDatum> thermodynamics) {
  std::vector<DataSet> sets;
  if (targets.front().g2.given()) sets = pair_correlation_sets(comparison);
  std::ranges::move(targets.front().structure_factor.given()
                        ? structure_factor_sets(comparison, targets)
                        : long_wave_sets(comparison),
                    std::back_inserter(sets));
  for (const ThermodynamicDatum& datum : thermodynamics)
    sets.push_back(thermodynamic_set(comparison, datum));
  return {sets, comparison.plan.rows()};
}

}  // namespace pairinv
