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
  state.band =
      model.uncertainty(fit_curve(profile_, model.goal(0), model.flexible_potential(), 0)).band;
}

}  // namespace pairinv
