#include "inversion/loop/adaptation.h"

#include "inversion/dilute_gas.h"

namespace pairinv {

class AStoredState : public testing::Test {
 protected:
  AStoredState() {
    while (state.experiments[0].slopes.jacobian.size() == 0) driver.iterate(state);
  }

  Study study{gas_settings()};
  Problems problems{study};
  DiluteGas gas;
  Driver driver{problems, gas};
  InversionState state = driver.start();
};

TEST_F(AStoredState, OfThisReleaseKeepsItsJacobian) {
  const Matrix jacobian = state.experiments[0].slopes.jacobian;
  EXPECT_FALSE(adapt_to_release(problems, state));
  EXPECT_TRUE(state.experiments[0].slopes.jacobian == jacobian);
}

TEST_F(AStoredState, WithOtherRowsLosesItsJacobianAndStillConverges) {
  Matrix& jacobian = state.experiments[0].slopes.jacobian;
  jacobian.conservativeResize(jacobian.rows() - 1, Eigen::NoChange);
  const int iterations = state.iterations();
  EXPECT_TRUE(adapt_to_release(problems, state));
  EXPECT_EQ(jacobian.size(), 0);
  EXPECT_TRUE(state.memory.secants.empty());
  EXPECT_EQ(state.iterations(), iterations);
  while (state.status() == Status::running) driver.iterate(state);
  EXPECT_EQ(state.status(), Status::converged);
}

TEST_F(AStoredState, WithABandOnOtherRadiiLosesIt) {
  const Index radii = state.band.size();
  state.band = Vector::Zero(radii + 1);
  adapt_to_release(problems, state);
  EXPECT_EQ(state.band.size(), 0);
}

TEST_F(AStoredState, MeasuredOnOtherBinsStartsAgainFromItsPotential) {
  EXPECT_TRUE(has_same_bins(problems, state));
  Vector& mean = state.records[0].evaluations[0].mean;
  mean.conservativeResize(mean.size() - 1);
  EXPECT_FALSE(has_same_bins(problems, state));
  InversionState again = restarted(study.settings, state, driver.start());
  EXPECT_TRUE(study.grids.of(again.candidate) == study.grids.of(state.potentials()));
  while (again.status() == Status::running) driver.iterate(again);
  EXPECT_EQ(again.status(), Status::converged);
}

}  // namespace pairinv
