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

TEST(Reselection, LooseDataKeepTheirFormsInATie) { EXPECT_FALSE(drops_attraction(0.3, true)); }

}  // namespace
}  // namespace pairinv
