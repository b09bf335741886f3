#include "inversion/optimizer.h"

#include "inversion/study/first_potential.h"

namespace pairinv {

void Optimizer::start(InversionState& state, const FitRunner& runner) const {
  const FirstPotential first = first_potential(problem_, runner);
  state.candidate = first.potentials;
  for (std::size_t e = 0; e < problem_.boxes.size(); ++e)
    state.experiments[e].sweeps = problem_.boxes[e].shortest_run(state.candidate);
  state.begin_stage(study_.settings.channels, first.reason);
}

}  // namespace pairinv
