#include "inversion/step.h"

#include <algorithm>
#include <cmath>

namespace pairinv {
namespace {

/// A step gets more evaluations than a candidate of a search: its end is simulated.
constexpr int step_evaluations = 100;
/// The first damping makes a step of the trust radius cost this share of its gain. Each attempt
/// raises it, and asks the constraints for less; all of them span eleven decades.
constexpr double first_damping_share = 1e-3;
constexpr double damping_growth = 3;
constexpr double constraint_relaxation = 0.8;
constexpr int most_dampings = 24;

}  // namespace

Step trust_region_step(const Problem& problem, const LocalModel& model, const Potentials& basis,
                       const Potentials& current, double trust) {
  const PotentialGrid& grids = problem.study.grids;
  const Quadratic undamped = model.quadratic();
  Step step{fit_channels(grids, undamped, basis, step_evaluations)};
  const auto moved = [&] { return Vector(grids.of(step.fit.potentials) - model.centre()); };
  const bool same_basis =
      basis_signature(basis) == basis_signature(current) &&
      std::ranges::equal(basis, current, {}, &Potential::cutoff, &Potential::cutoff);
  // Costs cannot be compared across bases, and a constraint's stiffness would swamp them.
  step.gain = same_basis && !problem.has_constraints()
                  ? cost_of(grids, undamped, current, step.fit) - step.fit.cost
                  : moved().dot(model.metric() * moved());
  double damping = first_damping_share * std::max(step.gain, 1.0) / square(trust) /
                   static_cast<double>(grids.visibility_at_radii().size());
  for (int attempt = 1; attempt <= most_dampings && model.extent(moved()) > trust; ++attempt) {
    step.fit = fit_channels(
        grids, model.quadratic(damping, std::pow(constraint_relaxation, attempt)), basis);
    step.limited = true;
    damping *= damping_growth;
  }
  return step;
}

Potentials constraint_step(const PotentialGrid& grids, const LocalModel& model,
                           const Potentials& basis) {
  return fit_channels(grids, model.quadratic(model.constraint_damping()), basis).potentials;
}

}  // namespace pairinv
