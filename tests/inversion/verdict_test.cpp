#include "inversion/verdict.h"

#include "inversion/dilute_gas.h"
#include "inversion/linear/error_budget.h"

namespace pairinv {
namespace {

Verdict verdict_of(double l2_error, double band, Status status = Status::converged) {
  Record record;
  record.fresh = true;
  record.misfit.d_g2 = {square(l2_error), square(0.01), 0};
  return find_doubts(record, status, band, false).verdict();
}

TEST(Verdict, TrustsOnlyANarrowBandAroundAGoodFit) {
  EXPECT_EQ(verdict_of(0.012, 0.01), Verdict::trust);
  EXPECT_EQ(verdict_of(0.012, 0.01, Status::stalled), Verdict::care);
  EXPECT_EQ(verdict_of(0.012, 0.03), Verdict::care);
  EXPECT_EQ(verdict_of(0.012, unset), Verdict::care);
  EXPECT_EQ(verdict_of(0.04, 0.01), Verdict::care);
  EXPECT_EQ(verdict_of(0.3, 0.01), Verdict::distrust);
  EXPECT_EQ(verdict_of(0.012, 0.7), Verdict::distrust);
}

TEST(ErrorBudget, BlamesTheBasisIfItLacksAShape) {
  const Settings settings = gas_settings("[{form: power_law, epsilon: 1, exponent: 12}]");
  DiluteGas gas;
  const InversionState state = run_inversion(settings, gas);
  const Study study(settings);
  const Problem problem(study, state.scope());
  const ErrorBudget budget = error_budget(problem, state, LocalModel(problem, state));
  EXPECT_EQ(budget.limit, ErrorSource::shape);
  // One power cannot make the well, which is 1 kT deep.
  const double error = std::abs(potential_function(state.potentials()[0])(budget.distance) -
                                true_energy(budget.distance));
  EXPECT_GT(budget.band, error / 2);
  EXPECT_LT(budget.band, 2 * error);
}

}  // namespace
}  // namespace pairinv
