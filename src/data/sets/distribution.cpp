#include "data/sets/distribution.h"

namespace pairinv {
namespace {

/// As for g₂: the level whose noise an empty bin gets, and the offset of the logarithm.
constexpr double emptiest_level = 0.02;
constexpr double level_offset = 0.5;
/// The share of the links that a table may have left out, if it ends where the density is high.
constexpr double missing_share = 0.1;

}  // namespace

DataSet distribution_set(const Comparison& comparison, int bonded) {
  const MeasurementPlan& plan = comparison.plan;
  const Distribution& given = comparison.distributions[bonded];
  const double links =
      comparison.state.particles * plan.channels.topology.links_a_site(bonded) / given.axis.bins;
  DataSet set{{.kind = DataKind::distribution}};
  for (int bin = 0; bin < given.axis.bins; ++bin) {
    if (std::isnan(given.variance[bin])) continue;
    const double level = given.level[bin];
    set.rows.push_back({.map = entry_map(plan.rows(), plan.bonded_row(bonded) + bin),
                        .argument = given.axis.centre(bin),
                        .target = level,
                        .variance = given.variance[bin],
                        .noise_shape = (level + emptiest_level) / links,
                        .level = level,
                        .logarithm = 1 / (level + level_offset),
                        .weight = links * level / (level + emptiest_level),
                        .discrepancy_shape = 1 / links});
  }
  if (given.is_cut)
    set.add_flaw({.kind = FlawKind::scale,
                  .channel = plan.channels.size() + bonded,
                  .expectation = Expectation::certain,
                  .shapes = given.level,
                  .width = missing_share,
                  .base = 1},
                 plan.bonded_row(bonded));
  return set;
}

}  // namespace pairinv
