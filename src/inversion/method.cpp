#include "inversion/method.h"

#include "inversion/linear/local_model.h"

namespace pairinv {

void Method::start(InversionState& state) const {
  const FirstPotential first = first_potential(problem_);
  state.candidate = first.potentials;
  state.sweeps = problem_.shortest_run(state.candidate);
  state.begin_stage(channels_, first.reason);
}

void Method::estimate_band(InversionState& state) const {
  const LocalModel model(problem_, state);
  const JointFit fit = fit_channels(grids_, model.goal(0), model.flexible_potentials());
  // The run ends before the step that the data still ask for, so that step is an error too.
  const Vector left = grids_.at_radii(grids_.of(fit.potentials) - model.centre());
  state.band = (model.uncertainty(fit).band.cwiseAbs2() + left.cwiseAbs2()).cwiseSqrt();
}

}  // namespace pairinv
