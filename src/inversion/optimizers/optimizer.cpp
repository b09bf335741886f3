#include "inversion/optimizers/optimizer.h"

#include "study/first_potential.h"

namespace pairinv {

Proposal Optimizer::start(const FitRunner& runner) const {
  const FirstPotential first = first_potential(problem_, runner);
  Proposal proposal{.potentials = first.potentials, .stages = {first.reason}};
  for (const Box& box : problem_.boxes)
    proposal.sweeps.push_back(box.shortest_run(first.potentials));
  return proposal;
}

}  // namespace pairinv
