#include "inversion/study/problem.h"

namespace pairinv {

Problem::Problem(const Study& whole, const Scope& scope) : study(whole) {
  for (std::size_t e = 0; e < study.experiments.size(); ++e) {
    const Experiment& experiment = study.experiments[e];
    boxes.push_back(within(experiment, [&] {
      return Box(study, experiment, scope.particles[e], scope.with_thermodynamics);
    }));
  }
}

Scope Problems::scope_of(int Experiment::*particles) const {
  Scope scope;
  for (const Experiment& experiment : study.experiments)
    scope.particles.push_back(experiment.*particles);
  return scope;
}

}  // namespace pairinv
