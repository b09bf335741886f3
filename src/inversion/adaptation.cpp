#include "inversion/adaptation.h"

#include "inversion/optimizer.h"

namespace pairinv {

bool adapt_to_release(Problems& problems, InversionState& state) {
  const Problem& problem = problems[state.scope()];
  const PotentialGrid& grids = problems.study.grids;
  OptimizerMemory& memory = state.memory;
  bool fits = memory.measured_at.size() == 0 || memory.measured_at.size() == grids.size();
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    const Box& box = problem.boxes[e];
    const ExperimentState& own = state.experiments[e];
    if (own.ensemble.sweeps > 0 &&
        own.ensemble.series.blocks.rows() != box.comparison.plan.rows()) {
      throw InputError(
          "the run in the output folder was measured on other bins than this release chooses; list "
          "the potential of its summary.yaml in the input, and choose another --output");
    }
    fits = fits && (own.jacobian.size() == 0 || (own.jacobian.rows() == box.rows.size() &&
                                                 own.jacobian.cols() == grids.size()));
    for (const Secant& secant : memory.secants)
      fits =
          fits && secant.step.size() == grids.size() && secant.changes[e].size() == box.rows.size();
  }
  if (!fits) {
    for (ExperimentState& own : state.experiments) own.jacobian = {};
    memory.measured_at = {};
    memory.secants.clear();
  }
  if (state.band.size() > 0 && state.band.size() != grids.visibility_at_radii().size()) {
    state.band = {};
    if (state.current >= 0) make_bfgs(problem)->estimate_band(state);
  }
  return !fits;
}

}  // namespace pairinv
