#include "data/sets/thermodynamics.h"

#include "data/comparison/residuals.h"
#include "support.h"

namespace pairinv {
namespace {

/// A box with shells up to `last`, and a flat target for the tests to overwrite.
Comparison box_with_shells(const Channels& channels = {},
                           const StatePoint& state = {3, 0.5, 1.5, 4000}) {
  const auto one = [](double) { return 1.0; };
  const Target flat{tabulate(one, 0.025, 600, true), tabulate(one, 0.05, 100)};
  return make_comparison(Targets(channels.size(), flat), state,
                         {1, std::vector(channels.size(), 0.0), 0, 0, channels});
}

Vector ornstein_zernike_column(const MeasurementPlan& plan, double at_zero, double xi) {
  Vector column = Vector::Ones(plan.rows());
  for (int shell = 0; shell < plan.shells.size(); ++shell)
    column[plan.shell_row(shell)] = at_zero / (1 + square(xi * plan.shells.wavenumbers[shell]));
  return column;
}

double s0_of(const Comparison& comparison, double datum, const Vector& column) {
  return read_datum(comparison, {Observable::s0, datum, 0.1}, column, 0 * column).value;
}

}  // namespace

TEST(Thermodynamics, ExtrapolatesAnOrnsteinZernikeStructureToZero) {
  Comparison comparison = box_with_shells();
  const MeasurementPlan& plan = comparison.plan;
  for (const double xi : {0.0, 1.0, 3.0}) {
    comparison.target = ornstein_zernike_column(plan, 8, xi);
    EXPECT_NEAR(s0_of(comparison, 8, comparison.target), 8, 1e-9) << xi;
    // It reads the simulation and not the datum, and errs in the second order of a change of ξ.
    EXPECT_NEAR(s0_of(comparison, 8, ornstein_zernike_column(plan, 10, 1.05 * xi)), 10,
                10 * square(square(1.05) - 1))
        << xi;
  }
  ASSERT_LT(comparison.target[plan.shell_row(0)], 0.6 * 8) << "the first shell is no estimate";
}

TEST(Thermodynamics, TheCompressibilityOfAMixtureIsThatOfKirkwoodAndBuff) {
  const double x = 0.7;
  Comparison comparison = box_with_shells({{"A", "B"}, {x, 1 - x}});
  const MeasurementPlan& plan = comparison.plan;
  // Ashcroft and Langreth's AA, AB and BB at k = 0, and Faber and Ziman's partials from them.
  const std::array at_zero{2.0, -0.8, 1.1};
  const std::array shares{x, std::sqrt(x * (1 - x)), 1 - x};
  for (int pair = 0; pair < 3; ++pair) {
    for (int shell = 0; shell < plan.shells.size(); ++shell) {
      const double s = at_zero.at(pair) / (1 + square(2 * plan.shells.wavenumbers[shell]));
      comparison.target[plan.shell_row(shell, pair)] =
          1 + (s - (pair == 1 ? 0 : 1)) / shares.at(pair);
    }
  }
  const auto [aa, ab, bb] = at_zero;
  const double expected = (aa * bb - ab * ab) / (x * bb + (1 - x) * aa - 2 * shares[1] * ab);
  EXPECT_NEAR(s0_of(comparison, expected, comparison.target), expected, 1e-9);
}

TEST(Thermodynamics, TheErrorOfTheCompressibilityIsItsScatter) {
  constexpr int draws = 400;
  Comparison comparison = box_with_shells();
  comparison.target = ornstein_zernike_column(comparison.plan, 8, 2);
  const Vector error = 0.01 * comparison.target;
  std::mt19937 random(1);
  double squares = 0;
  for (int draw = 0; draw < draws; ++draw) {
    const Vector noisy =
        comparison.target + error.cwiseProduct(normal_vector(error.size(), random));
    squares += square(read_datum(comparison, {Observable::s0, 8, 0}, noisy, error).deviation);
  }
  EXPECT_NEAR(squares / draws, 1, 4 * std::sqrt(2.0 / draws));
}

TEST(Thermodynamics, RefusesABoxWithTooFewWavevectors) {
  EXPECT_THAT(refusal([] {
                thermodynamic_set(box_with_shells({}, {1, 0.5, 1.5, 2}), {Observable::s0, 1, 0.1});
              }),
              HasSubstr("raise system.particles"));
}

TEST(Thermodynamics, PressureAndEnergyAreTheirEntriesOfTheColumn) {
  const Comparison comparison = box_with_shells();
  const MeasurementPlan& plan = comparison.plan;
  const ThermodynamicDatum pressure{Observable::pressure, 2, 0.3, true};
  const ThermodynamicDatum energy{Observable::energy, -4, 0.5, false};
  const Residuals rows(
      {thermodynamic_set(comparison, pressure), thermodynamic_set(comparison, energy)},
      plan.rows());
  Vector column = Vector::Ones(plan.rows());
  column[plan.pressure_row()] = 3;
  column[plan.energy_row()] = -7;
  EXPECT_THAT(to_std(rows.residual(column)), testing::ElementsAre(1, -3));
  EXPECT_THAT(rows.scalars, testing::ElementsAre(0, 1));
  // The error of a constraint is a tolerance, which must not weaken it.
  EXPECT_THAT(rows.constraints, testing::ElementsAre(0));
  EXPECT_THAT(to_std(rows.independent_variance), testing::ElementsAre(0, 0.25));
  EXPECT_NEAR(
      read_datum(comparison, pressure, column, Vector::Constant(plan.rows(), 0.4)).deviation,
      1 / 0.5, 1e-12);
}

}  // namespace pairinv
