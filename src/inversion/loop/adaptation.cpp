#include "inversion/loop/adaptation.h"

#include <algorithm>

#include "inversion/loop/transitions.h"

namespace pairinv {

bool has_same_bins(Problems& problems, const InversionState& state) {
  return std::ranges::all_of(state.records, [&](const Record& record) {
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
    fits = fits &&
           (own.slopes.jacobian.size() == 0 || (own.slopes.jacobian.rows() == box.rows.size() &&
                                                own.slopes.jacobian.cols() == grids.size()));
    for (const Secant& secant : memory.secants)
      fits =
          fits && secant.step.size() == grids.size() && secant.changes[e].size() == box.rows.size();
  }
  if (!fits) {
    for (ExperimentState& own : state.experiments) own.slopes.jacobian = {};
    memory.secants.clear();
  }
  if (state.band.size() != grids.visibility_at_radii().size()) state.band = {};
  return !fits;
}

InversionState restarted(const Settings& settings, const InversionState& earlier,
                         InversionState fresh) {
  fresh.effort = earlier.effort;
  // A baseline's table belongs to its bins.
  if (settings.method != MethodName::bfgs || earlier.best < 0 || has_gross_misfit(earlier.result()))
    return fresh;
  fresh.candidate = earlier.result().potentials;
  fresh.stages = {{0, label(settings.channels, fresh.candidate),
                   "the potential that an earlier release had reached"}};
  return fresh;
}

bool adapt_to_budget(Problems& problems, InversionState& state) {
  const Budget& budget = problems.study.settings.budget;
  if (state.phase == Phase::finished)
    state.verdict = deserved(problems[state.particles()], state, state.verdict);
  if (state.budget == budget) return false;
  const bool changes_runs =
      budget.max_sweeps != state.budget.max_sweeps || state.phase == Phase::confirmation;
  state.budget = budget;
  for (ExperimentState& own : state.experiments) {
    if (budget.max_sweeps > 0) own.sweeps = std::min(own.sweeps, budget.max_sweeps);
  }
  if (state.phase == Phase::finished) state.candidate = state.result().potentials;
  if (state.phase != Phase::start) state.phase = Phase::descent;
  state.verdict = Status::running;
  return changes_runs;
}

}  // namespace pairinv
