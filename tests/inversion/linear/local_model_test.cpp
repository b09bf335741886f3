#include "inversion/linear/local_model.h"

#include "inversion/dilute_gas.h"
#include "inversion/optimizers/step.h"

namespace pairinv {

/// After one simulation of a potential that is linear in its parameters, so that steps are exact.
class LocalModelOfAGas : public testing::Test {
 protected:
  LocalModelOfAGas() { driver.iterate(state); }

  [[nodiscard]] Curvature curvature(const LocalModel& model) const {
    return {problem, model, state.memory.secants};
  }

  [[nodiscard]] Vector step(const LocalModel& model) const {
    return study.grids.of(
               trust_region_step(problem, model, curvature(model), 10, 0.002).potentials) -
           model.centre();
  }

  /// A step `s` after which the residuals changed twice as much as the Jacobian says.
  void remember_stiff_step(const LocalModel& model, const Vector& s, double variance) {
    state.memory.secants = {{s, {2 * product(model.experiments()[0].jacobian, s)}, {variance}}};
  }

  Study study{
      gas_settings("[{form: power_law, epsilon: 4.1, exponent: 12, fixed: [exponent]}, "
                   "{form: power_law, epsilon: -3.9, exponent: 6, fixed: [exponent]}]")};
  Problems problems{study};
  const Problem& problem = problems[problems.first_particles()];
  DiluteGas gas;
  Driver driver{problems, gas};
  InversionState state = driver.start();
};

TEST_F(LocalModelOfAGas, ASecantThatDoublesTheCurvatureHalvesTheStep) {
  const LocalModel plain(problem, state);
  ASSERT_TRUE(curvature(plain).counted.empty());
  const Vector newton = step(plain);
  ASSERT_GT(plain.extent(newton), 0.05);
  // So short that none of the surprise is put down to nonlinearity.
  const Vector s = 1e-3 * newton;
  remember_stiff_step(plain, s, 0);

  const LocalModel updated(problem, state);
  EXPECT_THAT(curvature(updated).counted, testing::ElementsAre(0));
  const Curvature stiff = curvature(updated);
  EXPECT_TRUE(product(stiff.update, s).isApprox(product(stiff.gauss_newton, s), 1e-3));
  EXPECT_TRUE(step(updated).isApprox(newton / 2, 0.03));
}

TEST_F(LocalModelOfAGas, ASecantThatIsLostInNoiseChangesNothing) {
  const LocalModel plain(problem, state);
  remember_stiff_step(plain, 1e-3 * step(plain), 1);
  const LocalModel updated(problem, state);
  EXPECT_TRUE(curvature(updated).counted.empty());
  EXPECT_TRUE(curvature(updated).update.isZero(0));
}

TEST_F(LocalModelOfAGas, TheOptimizerStepsByTheUpdatedCurvature) {
  const LocalModel plain(problem, state);
  const Vector newton = step(plain);
  remember_stiff_step(plain, 1e-3 * newton, 0);
  Simulator simulator(gas, {}, 1, state.effort);
  const Proposal next = make_bfgs(problem, state)->propose(simulator);
  EXPECT_EQ(state.memory.bfgs_updates, 1);
  EXPECT_TRUE((study.grids.of(next.potentials) - plain.centre()).isApprox(newton / 2, 0.03));
}

}  // namespace pairinv
