#include "inversion/reselection.h"

#include "inversion/dilute_gas.h"

namespace pairinv {
namespace {

/// Whether a bare wall replaces a wall with this attraction, if the data cannot tell them apart.
bool drops_attraction(double epsilon, bool has_mimics = false) {
  const std::string wall = "{form: power_law, epsilon: 4, exponent: 12}";
  Settings settings = gas_settings(
      "[" + wall + ", {form: power_law, exponent: 6, epsilon: " + std::to_string(-epsilon) + "}]");
  settings.reselect = {true};
  const Study study(settings);
  InversionState state;
  state.history.emplace_back().potentials = settings.potentials;
  state.current = 0;
  Quadratic silent = Quadratic::zero(study.grids.of(settings.potentials));
  silent.curvature.diagonal().setConstant(0.03);
  Candidates candidates{{Fit()}};
  candidates[0][0].potential = potential_from("{cutoff: 2.5, terms: [" + wall + "]}");
  return adopt_better_bases(study, silent, candidates, {has_mimics}, state);
}

TEST(Reselection, ASimplerBasisWinsATieOnlyWithinTheReachOfTheJacobian) {
  EXPECT_TRUE(drops_attraction(0.3));
  EXPECT_FALSE(drops_attraction(5));
}

TEST(Reselection, AGainWithinTheBandIsNoReasonToSwitch) {
  const auto switches = [](double band) {
    const std::string wall = "{form: power_law, epsilon: 4, exponent: 12}";
    Settings settings = gas_settings("[" + wall + "]");
    settings.reselect = {true};
    const Study study(settings);
    InversionState state;
    state.history.emplace_back().potentials = settings.potentials;
    state.current = 0;
    Candidates candidates{{Fit()}};
    candidates[0][0].potential =
        potential_from("{cutoff: 2.5, terms: [" + wall +
                       ", {form: exponential, order: 2, epsilon: 0.03, center: 1.7, sigma: 0.2}]}");
    Quadratic bump = Quadratic::zero(study.grids.of({candidates[0][0].potential}));
    bump.curvature.diagonal().setConstant(1e5);
    return adopt_better_bases(study, bump, candidates,
                              {false, Vector::Constant(study.grids[0].nodes(), band)}, state);
  };
  EXPECT_TRUE(switches(0.005));
  EXPECT_FALSE(switches(0.05));
}

TEST(Reselection, LooseDataKeepTheirFormsInATie) { EXPECT_FALSE(drops_attraction(0.3, true)); }

}  // namespace
}  // namespace pairinv
