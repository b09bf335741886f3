#include "inversion/optimizers/step.h"

#include <numbers>

#include "inversion/dilute_gas.h"

namespace pairinv {
namespace {

/// U/N of the dilute gas, 2πρ ∫ v exp(-v) r² dr, by a plain sum.
double gas_energy(const Potentials& potentials, double density) {
  const RadialFunction v = potential_function(potentials[0]);
  const double width = 1e-3;
  double sum = 0;
  for (int i = 800; i < 2500; ++i) {
    const double r = (i + 0.5) * width;
    sum += v(r) * std::exp(-v(r)) * r * r * width;
  }
  return 2 * std::numbers::pi * density * sum;
}

}  // namespace

TEST(Step, StaysWithinTheTrustRadiusAndGoesDownhill) {
  const Study study(gas_settings());
  Problems problems(study);
  DiluteGas gas;
  Driver driver(problems, gas);
  InversionState state = driver.start();
  driver.iterate(state);
  const Problem& problem = problems[state.particles()];
  const LocalModel model(problem, state);
  const auto change = [&](double trust) {
    const Step step = trust_region_step(problem, model, {problem, model, {}}, trust, 0.002);
    return std::pair(Vector(study.grids.of(step.potentials) - model.centre()), step.limited);
  };

  const auto [full, full_is_limited] = change(100);
  EXPECT_FALSE(full_is_limited);
  const double trust = model.extent(full) / 5;
  const auto [part, part_is_limited] = change(trust);
  EXPECT_TRUE(part_is_limited);
  // The terms follow the step only to first order.
  EXPECT_LE(model.extent(part), 1.1 * trust);
  // The damping triples at each attempt, so it overshoots by less than that.
  EXPECT_GT(model.extent(part), trust / 3);
  EXPECT_LT(model.chi2({model.experiments()[0].residual + model.experiments()[0].jacobian * part}),
            model.chi2());
}

TEST(Step, AConstraintStepChangesTheEnergyByWhatIsMissing) {
  Settings settings = gas_settings();
  const double density = settings.experiments[0].state.density;
  // The stand-in measures no energy, so it is given one only at the answer.
  DiluteGas gas;
  InversionState state = invert_with(settings, gas);
  const double wanted = -0.01;
  settings.experiments[0].thermodynamics = {{Observable::energy, wanted}};
  const Study study(settings);
  Problems problems(study);

  // No earlier run is pooled.
  for (Record& record : state.records) record.evaluations[0].diagnostics.equilibrated = false;
  const Problem& problem = problems[state.particles()];
  const double missing = 0.01 * gas_energy(state.potentials(), density);
  ExperimentState& own = state.experiments[0];
  own.slopes.jacobian = {};
  own.slopes.sides = {};
  own.longer = {};
  auto energies = own.ensemble.series.blocks.row(problem.boxes[0].comparison.plan.energy_row());
  for (Index block = 0; block < energies.size(); ++block)
    energies[block] = wanted - missing * (block % 2 == 0 ? 1.01 : 0.99);

  const Potentials next = constraint_step(problem, LocalModel(problem, state));
  // Second order and the grid each cost a few per cent.
  EXPECT_NEAR((gas_energy(next, density) - gas_energy(state.potentials(), density)) / missing, 1,
              0.1);
}

}  // namespace pairinv
