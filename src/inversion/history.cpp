#include "inversion/history.h"

#include <algorithm>
#include <span>

namespace pairinv {
namespace {

/// Beyond both of these, the simulation has another structure than the target.
constexpr double gross_misfit_over_floor = 5;
constexpr double gross_misfit = 0.25;

}  // namespace

long Record::sweeps() const {
  long sum = 0;
  for (const Evaluation& evaluation : evaluations) sum += evaluation.sweeps;
  return sum;
}

int History::iterations() const {
  return static_cast<int>(std::ranges::count(records, false, &Record::fresh));
}

bool History::has_retreated() const {
  const std::size_t last = std::min<std::size_t>(records.size(), 2);
  return std::ranges::any_of(std::span(records).last(last), &Record::is_relapse);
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

bool has_gross_misfit(const Record& record) {
  const auto is_gross = [](const Misfit& misfit) {
    return misfit.l2_error() >
           std::max(gross_misfit_over_floor * misfit.l2_noise_floor(), gross_misfit);
  };
  return is_gross(record.misfit) ||
         std::ranges::any_of(record.evaluations, is_gross, &Evaluation::misfit);
}

}  // namespace pairinv
