#include "inversion/adaptation.h"

#include <algorithm>

namespace pairinv {

bool has_same_bins(Problems& problems, const InversionState& state) {
  return std::ranges::all_of(state.history, [&](const Record& record) {
    return std::ranges::equal(record.evaluations, problems[record.particles()].boxes,
                              [](const Evaluation& run, const Box& box) {
                                return run.mean.size() == box.comparison.plan.rows();
                              });
  });
}

bool has_same_target(Problems& problems, const InversionState& state) {
  for (std::size_t e = 0; state.current >= 0 && e < state.experiments.size(); ++e) {
    const BlockSeries& series = state.experiments[e].ensemble.series;
    if (series.blocks.size() == 0) continue;
    const Distance& stored = state.accepted().evaluations[e].misfit.psi;
    const Distance now = problems[state.particles()].boxes[e].objective(series).psi;
    if (std::abs(now.value - stored.value) > stored.floor()) return false;
  }
  return true;
}

bool adapt_to_release(Problems& problems, InversionState& state) {
  const Problem& problem = problems[state.particles()];
  const PotentialGrid& grids = problems.study.grids;
  OptimizerMemory& memory = state.memory;
  bool fits = true;
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    const Box& box = problem.boxes[e];
    const ExperimentState& own = state.experiments[e];
    fits = fits && (own.jacobian.size() == 0 || (own.jacobian.rows() == box.rows.size() &&
                                                 own.jacobian.cols() == grids.size()));
    for (const Secant& secant : memory.secants)
      fits =
          fits && secant.step.size() == grids.size() && secant.changes[e].size() == box.rows.size();
  }
  if (!fits) {
    for (ExperimentState& own : state.experiments) own.jacobian = {};
    memory.secants.clear();
  }
  if (state.band.size() != grids.visibility_at_radii().size()) state.band = {};
  return !fits;
}

}  // namespace pairinv
