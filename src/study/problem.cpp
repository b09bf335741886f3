#include "study/problem.h"

namespace pairinv {

Problem::Problem(const Study& whole, const std::vector<int>& particles) : study(whole) {
  for (std::size_t e = 0; e < study.experiments.size(); ++e) {
    const Experiment& experiment = study.experiments[e];
    boxes.push_back(within(experiment, [&] { return Box(study, experiment, particles[e]); }));
  }
}

std::vector<int> Problems::all(int Experiment::*particles) const {
  std::vector<int> counts(study.experiments.size());
  std::ranges::transform(study.experiments, counts.begin(), particles);
  return counts;
}

}  // namespace pairinv
