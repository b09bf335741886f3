#include "inversion/loop/transfer.h"

#include "inversion/dilute_gas.h"

namespace pairinv {

class TransferBetweenBoxes : public testing::Test {
 protected:
  Study study{gas_settings()};
  Box small{study, study.experiments[0], 500};
  Box large{study, study.experiments[0], 4000};
};

TEST_F(TransferBetweenBoxes, TheoryStaysTheory) {
  EXPECT_EQ(transfer_jacobian(small, {}, large).size(), 0);
  EXPECT_TRUE(transfer_jacobian(small, small.theory_jacobian(), large) == large.theory_jacobian());
}

TEST_F(TransferBetweenBoxes, WhatWasLearnedStaysAtItsDistance) {
  // Each row has learned its own distance.
  const Matrix jacobian = small.theory_jacobian().colwise() + small.rows.argument;
  const Vector learned =
      (transfer_jacobian(small, jacobian, large) - large.theory_jacobian()).col(0);
  const RowGroup& before = small.rows.groups[0];
  const RowGroup& after = large.rows.groups[0];
  const double reach = small.rows.argument[before.end() - 1];
  for (Index i = after.begin; i < after.end(); ++i) {
    const double r = large.rows.argument[i];
    EXPECT_NEAR(learned[i], r <= reach ? r : 0, 1e-9) << r;
  }
}

}  // namespace pairinv
