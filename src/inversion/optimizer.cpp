#include "inversion/optimizer.h"

#include "inversion/linear/uncertainty.h"
#include "inversion/study/first_potential.h"

namespace pairinv {

void Optimizer::start(InversionState& state, const FitRunner& runner) const {
  const FirstPotential first = first_potential(problem_, runner);
  state.candidate = first.potentials;
  for (std::size_t e = 0; e < problem_.boxes.size(); ++e)
    state.experiments[e].sweeps = problem_.boxes[e].shortest_run(state.candidate);
  state.begin_stage(study_.settings.channels, first.reason);
}

void Optimizer::estimate_band(InversionState& state) const {
  const LocalModel model(problem_, state);
  const JointFit fit = flexible_fit(study_, model, state.potentials());
  // The run ends before the step that the data still ask for, so that step is an error too.
  const Vector left = grids_.at_radii(grids_.of(fit.potentials) - model.centre());
  state.band =
      (uncertainty_of(problem_, model, fit).band.cwiseAbs2() + left.cwiseAbs2()).cwiseSqrt();
}

}  // namespace pairinv
