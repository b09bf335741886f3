#include "inversion/state.h"

#include <algorithm>

namespace pairinv {

std::vector<int> Knowledge::particles() const {
  std::vector<int> all(experiments.size());
  std::ranges::transform(experiments, all.begin(), &ExperimentState::particles);
  return all;
}

long Knowledge::runs_in_boxes() const {
  return std::ranges::count(records, particles(), &Record::particles);
}

}  // namespace pairinv
