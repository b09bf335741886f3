#include "assessment/disagreements.h"

#include <algorithm>
#include <cmath>

#include "inversion/linear/local_model.h"

namespace pairinv {

std::vector<StateDisagreement> compare_states(const Problem& problem, const Knowledge& known) {
  const PotentialGrid& grids = problem.study.grids;
  const std::vector<Linearisation> experiments = linearise(problem, known);
  const Matrix changes = reachable_changes(problem.study, known.potentials());
  std::vector<StateDisagreement> all;
  for (int second = 1; second < std::ssize(experiments); ++second) {
    for (int first = 0; first < second; ++first) {
      const Disagreement found = disagreement(experiments[first], experiments[second]);
      const Vector difference =
          (problem.boxes[first].has_pairs() && problem.boxes[second].has_pairs())
              .select(changes * found.difference, 0);
      StateDisagreement& worst =
          all.emplace_back(StateDisagreement{{first, second}, found.tension});
      for (const int c : grids.fitted()) {
        const Vector energy =
            grids[c].thermal_energy() * difference(grids.range(c)).head(grids[c].nodes());
        Index node = 0;
        if (energy.cwiseAbs().maxCoeff(&node) > std::abs(worst.energy))
          worst = {{first, second}, found.tension, c, grids[c].radii()[node], energy[node]};
      }
    }
  }
  std::ranges::stable_sort(all, std::greater(),
                           [](const StateDisagreement& one) { return one.tension.deviations(); });
  return all;
}

}  // namespace pairinv
