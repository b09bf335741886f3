#include "inversion/optimizers/descent.h"

#include "support.h"

namespace pairinv {
namespace {

/// Runs of 1000 sweeps with these Ψ. A negative one did worse.
History history_with(const std::vector<double>& misfits) {
  History history;
  for (const double psi : misfits) {
    Record& record = history.records.emplace_back();
    record.evaluations.emplace_back().sweeps = 1000;
    record.misfit.psi.value = std::abs(psi);
    if (psi < 0) record.judgement = Judgement::worse;
    if (psi > 0) history.current = static_cast<int>(history.records.size()) - 1;
  }
  return history;
}

}  // namespace

TEST(Descent, TheorySufficesWhileShortRunsMakeFastProgress) {
  EXPECT_TRUE(theory_suffices(history_with({1}), 1000));
  EXPECT_TRUE(theory_suffices(history_with({1, 0.1}), 1000));
  EXPECT_FALSE(theory_suffices(history_with({1, 0.1}), 100));
  EXPECT_FALSE(theory_suffices(history_with({1, 0.5}), 1000));
  EXPECT_FALSE(theory_suffices(history_with({1, -0.1}), 1000));
}

TEST(Descent, OnlyAcceptedStepsShowThatItHasLevelledOff) {
  EXPECT_TRUE(has_levelled_off(history_with({1, -9, 0.9})));
  EXPECT_FALSE(has_levelled_off(history_with({1, -0.5, 0.5})));
}

TEST(Descent, GoesInCirclesIfHalfOfItsStepsFailWithoutProgress) {
  EXPECT_TRUE(goes_in_circles(history_with({9, 1, -2, 1, -2, 1, -2, 1, -2})));
  EXPECT_FALSE(goes_in_circles(history_with({9, 8, -9, 4, -9, 2, -9, 1, -9})));
  EXPECT_FALSE(goes_in_circles(history_with({9, 1, 1, 1, -2, 1, 1, 1, -2})));
}

}  // namespace pairinv
