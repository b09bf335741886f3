#include "inversion/method.h"

#include "inversion/local_model.h"

namespace pairinv {

void Method::start(InversionState& state) const {
  const FirstPotential first = first_potential(problem_);
  state.candidate = first.potential;
  state.sweeps = problem_.shortest_run(state.candidate);
  state.begin_stage(first.reason);
}

void Method::estimate_band(InversionState& state) const {
  const LocalModel model(problem_, state);
  const Fit fit = fit_curve(profile_, model.goal(0), model.flexible_potential());
  // The run ends before the step that the data still ask for, so that step is an error too.
  const Vector step = profile_.of(fit.potential) - model.centre();
  const Vector left =
      step.head(profile_.nodes()) + step[profile_.amplitude_index()] * profile_.tail_shape();
  state.band = (model.uncertainty(fit).band.cwiseAbs2() + left.cwiseAbs2()).cwiseSqrt();
}

}  // namespace pairinv
