#include "data/sets/data_sets.h"

#include <algorithm>

#include "data/sets/distribution.h"
#include "data/sets/pair_correlation.h"
#include "data/sets/structure_factor.h"
#include "data/sets/total_scattering.h"
#include "data/sets/transform.h"

namespace pairinv {
namespace {

std::vector<DataSet> structure_sets(const Comparison& comparison, const Targets& targets) {
  if (!comparison.has_partials) return {};
  const bool has_structure = targets.front().structure_factor.given();
  const bool are_transforms =
      std::ranges::all_of(targets, [](const Target& one) { return one.transform.has_value(); });
  // Beside S, its transform says nothing new.
  if (!targets.front().g2.given() || (has_structure && are_transforms))
    return structure_factor_sets(comparison, targets, true);

  std::vector<DataSet> sets;
  for (int c = 0; are_transforms && c < std::ssize(targets); ++c) {
    const std::optional<Transform>& transform = targets[c].transform;
    if (transform && resolves(comparison, *transform))
      sets.push_back(transform_set(comparison, *transform, targets[c].g2_calibration, c));
  }
  if (sets.size() == targets.size()) return sets;

  sets = pair_correlation_sets(comparison);
  if (!has_structure) std::ranges::move(long_wave_sets(comparison), std::back_inserter(sets));
  add_histogram_flaws(comparison, targets, sets);
  if (has_structure)
    std::ranges::move(structure_factor_sets(comparison, targets, false), std::back_inserter(sets));
  return sets;
}

}  // namespace

Residuals gather_data_sets(const Comparison& comparison, const Targets& targets,
                           std::span<const ThermodynamicDatum> thermodynamics) {
  std::vector<DataSet> sets = structure_sets(comparison, targets);
  for (int b = 0; b < std::ssize(comparison.distributions); ++b)
    sets.push_back(distribution_set(comparison, b));
  for (int t = 0; t < std::ssize(comparison.totals); ++t)
    sets.push_back(total_set(comparison, comparison.totals[t], t));
  for (const ThermodynamicDatum& datum : thermodynamics)
    sets.push_back(thermodynamic_set(comparison, datum));
  Residuals rows(sets, comparison.plan.rows());
  rows.map = comparison.of_simulation(rows.map);
  return rows;
}

}  // namespace pairinv
