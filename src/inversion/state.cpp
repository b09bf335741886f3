#include "inversion/state.h"

namespace pairinv {

std::vector<int> InversionState::particles() const {
  std::vector<int> all(experiments.size());
  std::ranges::transform(experiments, all.begin(), &ExperimentState::particles);
  return all;
}

long InversionState::runs_in_boxes() const {
  return std::ranges::count(history, particles(), &Record::particles);
}

int InversionState::iterations() const {
  return static_cast<int>(std::ranges::count(history, false, &Record::fresh));
}

void InversionState::begin_stage(const Channels& channels, std::string reason) {
  stages.push_back(
      {static_cast<int>(history.size()), label(channels, candidate), std::move(reason)});
}

std::vector<int> Record::particles() const {
  std::vector<int> all(evaluations.size());
  std::ranges::transform(evaluations, all.begin(), &Evaluation::particles);
  return all;
}

double thermodynamic_deviation(const Problem& problem, const Record& record) {
  double deviation = 0;
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    const Evaluation& found = record.evaluations[e];
    for (const ThermodynamicDatum& datum : problem.boxes[e].experiment.thermodynamics)
      deviation = std::max(
          deviation,
          read_datum(problem.boxes[e].comparison, datum, found.mean, found.error).deviation);
  }
  return deviation;
}

}  // namespace pairinv
