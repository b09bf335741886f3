#include "assessment/verdict.h"

#include "assessment/error_budget.h"
#include "inversion/dilute_gas.h"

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

ErrorBudget budget_of(const Settings& settings) {
  DiluteGas gas;
  const InversionState state = invert_with(settings, gas);
  const Study study(settings);
  const Problem problem(study, state.particles());
  return error_budget(problem, LocalModel(problem, state, Reader::band), state.potentials());
}

TEST(ErrorBudget, AnUncertainShiftWidensTheBandByTheSlopeOfTheWall) {
  Settings settings = gas_settings();
  const ErrorBudget exact = budget_of(settings);
  EXPECT_NE(exact.limit, ErrorSource::flaws);

  constexpr double shift_error = 0.002;
  settings.experiments[0].targets[0].g2_calibration.shift = Stated{0, shift_error};
  const ErrorBudget shifted = budget_of(settings);
  // In a gas, a shift of g₂ is the same shift of v.
  const double change = true_energy(shifted.distance - shift_error / 2) -
                        true_energy(shifted.distance + shift_error / 2);
  EXPECT_GT(shifted.band, 2 * exact.band);
  EXPECT_LT(shifted.band, 1.2 * std::hypot(change, exact.band));
}

}  // namespace
}  // namespace pairinv
