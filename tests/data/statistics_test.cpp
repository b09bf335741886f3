#include "core/radial_transform.h"
#include "data/comparison/objective.h"
#include "measure/block_series.h"
#include "support.h"

namespace pairinv {

TEST(RadialTransform, TakesAGaussianThereAndBack) {
  for (const int d : {1, 2, 3}) {
    const RadialTransform transform(d, uniform_edges(0.01, 600), 30);
    const Vector gaussian = (-transform.centres().array().square()).exp();
    const Vector exact =
        std::pow(pi, d / 2.0) * (-transform.wavenumbers().array().square() / 4).exp();
    EXPECT_LT((transform.forward(gaussian) - exact).cwiseAbs().maxCoeff(), 3e-4) << d;
    EXPECT_LT((transform.inverse(exact) - gaussian).cwiseAbs().maxCoeff(), 3e-4) << d;
  }
}

TEST(BlockSeries, ErrorAllowsForCorrelation) {
  // An AR(1) series has the inefficiency (1 + φ)/(1 - φ), here 9.
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  BlockSeries series{Matrix(200, 2000)};
  for (auto row : series.blocks.rowwise()) {
    double x = normal(random);
    for (double& value : row) value = x = 0.8 * x + 0.6 * normal(random);
  }
  const Vector ratios = series.variance_of_mean() * 2000 / 9;
  EXPECT_NEAR(ratios.mean(), 1, 0.1);
}

TEST(BlockSeries, FindsTheEndOfATransient) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  std::vector<double> series(1000);
  for (int i = 0; i < 1000; ++i) series[i] = normal(random) + (i < 200 ? 8 : 0);
  EXPECT_THAT(transient_length(series), testing::AllOf(testing::Ge(200U), testing::Lt(300U)));
}

TEST(Shells, HoldEveryWavevectorOnceAndRevealTheirBox) {
  const StatePoint state{3, 0.8, 1, 500};
  const Shells shells = uniform_shells(state, 0.1, 3.01 * state.smallest_wavenumber());
  EXPECT_EQ(to_vector(shells.counts).sum(), 122);  // lattice points within 3, less the origin
  EXPECT_EQ(box_behind_labels(state, uniform_shells(state, 0.1, 8).wavenumbers), 500);
}

TEST(Objective, MatchesItsIntegrals) {
  const auto one = [](double) { return 1.0; };
  const Target flat{tabulate(one, 0.025, 600, true), tabulate(one, 0.05, 400)};
  const Comparison comparison = make_comparison({flat}, {3, 1, 1, 8000}, {1, std::vector{0.0}});
  const MeasurementPlan& plan = comparison.plan;
  Vector trial = Vector::Ones(plan.rows());
  for (int i = 0; i < plan.bins; ++i) trial[i] += 0.1 * std::exp(-square(plan.bin_centre(i)) / 2);
  for (int i = 0; i < plan.shells.size(); ++i)
    trial[plan.shell_row(i)] += 0.2 * std::exp(-square(plan.shells.wavenumbers[i]) / 8);
  const Misfit misfit = Objective(comparison, {})({trial});

  const auto gaussian = [](double rate) { return std::pow(pi / rate, 1.5); };
  const double modes = 0.04 / std::pow(2 * pi, 3);
  EXPECT_NEAR(misfit.d_g2.value / (0.01 * gaussian(1)), 1, 2e-3);
  EXPECT_NEAR(misfit.d_s.value / (modes * gaussian(0.25)), 1, 2e-3);
  EXPECT_NEAR(misfit.psi.value / (0.01 * gaussian(1 + 1.0 / 16) + modes * gaussian(0.5)), 1, 2e-3);
}

TEST(Comparison, MovesThePlateauToTheTrialsBox) {
  const Target target{tabulate([](double) { return 1 - 12.0 / 4000; }, 0.025, 600, true),
                      tabulate([](double) { return 1.0; }, 0.05, 400), 4000};
  const Comparison comparison = make_comparison({target}, {2, 1, 1, 500}, {1, std::vector{12.0}});
  EXPECT_NEAR(comparison.target[200], 1 - 12.0 / 500, 1e-9);
}

TEST(CountingErrors, AreThoseOfTheNoiseThatWasAdded) {
  std::mt19937 random(2);
  std::normal_distribution<double> noise;
  const RadialTable g2 = tabulate(
      [&](double r) { return 1 + std::sin(7 * r) / (1 + r * r) + 0.02 / r * noise(random); }, 0.01,
      2000);
  // The median of 1500 correlated squares is good to 4 % in the error.
  EXPECT_NEAR(counting_errors(g2, g2, 3)[999] * 10, 0.02, 4 * 0.04 * 0.02);
}

}  // namespace pairinv
