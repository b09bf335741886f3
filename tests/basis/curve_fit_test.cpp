#include "basis/curve_fit.h"

#include "posterior/grid_support.h"

namespace pairinv {
namespace {

/// βv of ε r^-n, without the code under test.
Vector power_profile(double epsilon, double exponent) {
  const ChannelGrid& grid = test_grid();
  Vector profile = Vector::Zero(grid.size());
  profile.head(grid.nodes()) =
      epsilon / grid.thermal_energy() * grid.radii().array().pow(-exponent);
  return profile;
}

}  // namespace

TEST(CurveFit, RecoversLennardJonesFromOtherExponents) {
  const Goal goal = goal_at(power_profile(4, 12) + power_profile(-4, 6), 1e-5);
  const Fit fit =
      fit_curve(test_grid(), goal, unshifted({power_term(unset, 15), power_term(unset, 4)}));
  // The penalty on the size of the terms shifts them by far less than this.
  EXPECT_NEAR(fit.potential.terms[0]["exponent"].value, 12, 1e-4);
  EXPECT_NEAR(fit.potential.terms[1]["exponent"].value, 6, 1e-4);
  EXPECT_NEAR(fit.potential.terms[0]["epsilon"].value, 4, 1e-4);
  EXPECT_NEAR(fit.potential.terms[1]["epsilon"].value, -4, 1e-4);
}

TEST(CurveFit, ScattersAsLinearTheoryPredicts) {
  constexpr int draws = 200;
  constexpr double noise = 0.02;
  const ChannelGrid& grid = test_grid();
  const Vector truth = power_profile(2, 8);
  // The error of the exponent: from the part of d/dn that the amplitude cannot take over.
  const Vector along = truth.head(grid.nodes());
  const Vector slope = -along.array() * grid.radii().array().log();
  const double error = noise / (slope - along * along.dot(slope) / along.squaredNorm()).norm();

  std::mt19937 random(1);
  Eigen::ArrayXd deviations(draws);
  double chi2 = 0;
  for (double& deviation : deviations) {
    const Goal goal = noisy_goal_at(truth, noise, random);
    const Fit fit = fit_curve(grid, goal, unshifted({power_term(unset, 5)}));
    deviation = (fit.potential.terms[0]["exponent"].value - 8) / error;
    chi2 += (goal.root * grid.of(fit.potential) - goal.data).squaredNorm() / draws;
  }
  const auto degrees = static_cast<double>(grid.nodes() - 2);
  EXPECT_NEAR(deviations.mean(), 0, 4 / std::sqrt(draws));
  EXPECT_NEAR(deviations.square().mean(), 1, 4 * std::sqrt(2.0 / draws));
  EXPECT_NEAR(chi2, degrees, 4 * std::sqrt(2 * degrees / draws));
}

TEST(CurveFit, StopsAtABoundAndFitsTheRest) {
  const Vector truth = power_profile(2, 8);
  Term term = power_term(unset, 5);
  term["exponent"].upper = 7;
  const Term fitted =
      fit_curve(test_grid(), goal_at(truth, 1e-4), unshifted({term})).potential.terms[0];
  const Vector unit = power_profile(1, 7);
  EXPECT_NEAR(fitted["exponent"].value, 7, 1e-12);
  EXPECT_NEAR(fitted["epsilon"].value, unit.dot(truth) / unit.squaredNorm(), 1e-6);
}

TEST(CurveFit, SolvesAgainWhenAnAmplitudeMeetsItsBound) {
  const Vector truth = power_profile(4, 12) + power_profile(-4, 6);
  Potential start = unshifted({power_term(unset, 12), power_term(unset, 6)});
  for (Term& term : start.terms) term["exponent"].fixed = true;
  start.terms[1]["epsilon"].lower = -1;
  const Potential fitted = fit_curve(test_grid(), goal_at(truth, 1e-4), start).potential;
  const Vector unit = power_profile(1, 12);
  EXPECT_EQ(fitted.terms[1]["epsilon"].value, -1);
  EXPECT_NEAR(fitted.terms[0]["epsilon"].value,
              unit.dot(truth - power_profile(-1, 6)) / unit.squaredNorm(), 1e-6);
}

TEST(CurveFit, APriorPullsAShapeByItsShareOfThePrecision) {
  const Goal goal = goal_at(power_profile(2, 8), 0.05);
  const auto exponent_under = [&](double spread) {
    return fit_curve(test_grid(), goal, unshifted({power_term(unset, 5)}),
                     {Vector{{0, std::log(8.2)}}, Vector{{infinity, spread}}})
        .potential.terms[0]["exponent"]
        .value;
  };
  const Vector along = power_profile(2, 8).head(test_grid().nodes());
  const Vector slope = -8 * along.array() * test_grid().radii().array().log();
  const double error = 0.05 / (slope - along * along.dot(slope) / along.squaredNorm()).norm();
  EXPECT_NEAR(exponent_under(error), 8.1, 0.005);
}

TEST(CurveFit, CompletesOnlyWhatWasLeftOut) {
  const Goal goal = goal_at(power_profile(4, 12) + power_profile(-4, 6), 1e-4);
  const Potential completed = complete_potential(
      test_grid(), goal, unshifted({power_term(4, 12), power_term(unset, unset)}));
  EXPECT_EQ(completed.terms[0]["exponent"].value, 12);
  EXPECT_EQ(completed.free_parameters(), 4);
  EXPECT_NEAR(completed.terms[1]["epsilon"].value, -4, 1e-4);
  EXPECT_NEAR(completed.terms[1]["exponent"].value, 6, 1e-4);
}

}  // namespace pairinv
