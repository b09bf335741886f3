#include "data/sets/total_scattering.h"

#include <algorithm>
#include <cmath>

#include "data/flaws/instrument.h"
#include "data/sets/structure_factor.h"

namespace pairinv {
namespace {

/// Where ⟨b⟩ is small, the total of a salt falls to 0 with k. Its noise is taken to be that of this
/// value, which a measurement can still tell from 0.
constexpr double least_total_level = 0.02;

}  // namespace

DataSet total_set(const Comparison& comparison, const TotalScattering& total, int index) {
  const MeasurementPlan& plan = comparison.plan;
  const ShellValues values = on_shells(total.table, comparison.state, plan.shells);
  DataSet set{{.kind = DataKind::structure_factor, .total = index}};
  for (int shell = 0; shell < plan.shells.size(); ++shell) {
    if (std::isnan(values.target[shell])) continue;
    const Eigen::SparseVector<double> map = comparison.total_map(total, shell);
    const double level = std::max(values.target[shell], least_total_level);
    const double noise = 2 * square(level) / plan.shells.counts[shell];
    set.rows.push_back({.map = map,
                        .offset = 1 - map.sum(),
                        .argument = plan.shells.wavenumbers[shell],
                        .target = values.target[shell],
                        .variance = values.variance[shell] * values.shared_by[shell],
                        .noise_shape = noise,
                        .level = level,
                        .weight = square(level) / noise,
                        .discrepancy_shape = noise});
  }
  add_short_waves(
      comparison, total.table, [&](double k) { return total.weights(plan.channels, k); }, 1, set);
  treat_as_measured(set, comparison.state.particles);
  const Vector k =
      Vector::NullaryExpr(std::ssize(set.rows), [&](Index i) { return set.rows[i].argument; });
  set.flaws = instrument_flaws(total.calibration, total.table, comparison.state, k);
  for (Flaw& flaw : set.flaws) flaw.total = index;
  return set;
}

}  // namespace pairinv
