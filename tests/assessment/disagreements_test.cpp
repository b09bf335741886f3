#include "assessment/disagreements.h"

#include "inversion/dilute_gas.h"
#include "inversion/linear/local_model.h"

namespace pairinv {

/// Two gases, of which the second has a bump in its potential at r = 1.5.
class TwoGases : public testing::Test {
 protected:
  void simulate_once(double bump) {
    Settings settings = gas_settings("[{form: lennard_jones, epsilon: 1, sigma: 1}]");
    settings.reselect = {true};
    settings.experiments = {gas_experiment(1), gas_experiment(2, [&](double r) {
                              return true_energy(r) + bump * std::exp(-square((r - 1.5) / 0.3));
                            })};
    StartedGas started(settings);
    InversionState& state = started.state;
    const Problem& problem = started.problems[state.particles()];
    found = compare_states(problem, state).at(0);
    is_compromise = LocalModel(problem, state).is_compromise();
  }

  StateDisagreement found{};
  bool is_compromise = false;
};

TEST_F(TwoGases, OfOnePotentialAgree) {
  simulate_once(0);
  EXPECT_FALSE(found.tension.is_significant());
  EXPECT_FALSE(is_compromise);
}

TEST_F(TwoGases, OfTwoPotentialsDifferByTheBump) {
  simulate_once(0.3);
  EXPECT_TRUE(found.tension.is_significant());
  EXPECT_TRUE(is_compromise);
  EXPECT_NEAR(found.distance, 1.5, 0.1);
  // The linear model misses a share β Δv / 2 of it, and three errors of a short run add as much.
  EXPECT_NEAR(found.energy, -0.3, 0.3 * (0.3 / 2));
}

}  // namespace pairinv
