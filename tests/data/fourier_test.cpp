#include "data/fourier.h"

#include "support.h"

namespace pairinv {
namespace {

double gaussian_hole(double r) { return 1 - std::exp(-r * r); }

}  // namespace

TEST(Fourier, TotalCorrelationIsTheMeanOverShells) {
  const Vector h =
      total_correlation(ShellAverager(tabulate([](double r) { return r; }, 0.01, 400), 3), 0.5, 6);
  for (int i = 1; i < 6; ++i) {
    const double inner = 0.5 * i;
    const double outer = inner + 0.5;
    EXPECT_NEAR(h[i] + 1,
                0.75 * (std::pow(outer, 4) - std::pow(inner, 4)) /
                    (std::pow(outer, 3) - std::pow(inner, 3)),
                1e-9);
  }
}

TEST(Fourier, AGaussianTransformsToAGaussian) {
  const Vector k = Vector::LinSpaced(30, 0, 10);
  for (const int dimension : {1, 2, 3}) {
    const TransformedTable found =
        transform_pair_correlation(tabulate(gaussian_hole, 0.02, 500), {dimension, 0.15, 1, 0}, k);
    for (Index j = 0; j < k.size(); ++j) {
      // Binning errs in the second order of the width.
      EXPECT_NEAR(found.values[j],
                  1 - 0.15 * std::pow(pi, dimension / 2.0) * std::exp(-square(k[j]) / 4),
                  square(0.02) / 2);
      EXPECT_LT(found.uncertainty[j], 1e-6);
    }
  }
}

TEST(Fourier, UncertaintyIsTheScatterFromNoisyRows) {
  constexpr int draws = 300;
  constexpr double noise = 0.01;
  const StatePoint state{3, 0.15, 1, 0};
  const Vector k = Vector::LinSpaced(3, 1, 5);
  RadialTable g2 = tabulate(gaussian_hole, 0.1, 100, true);
  g2.error.assign(g2.x.size(), noise);
  const TransformedTable clean = transform_pair_correlation(g2, state, k);

  std::mt19937 random(1);
  std::normal_distribution<double> normal(0, noise);
  Vector variance = Vector::Zero(k.size());
  for (int draw = 0; draw < draws; ++draw) {
    RadialTable noisy = g2;
    for (double& value : noisy.y) value += normal(random);
    variance +=
        (transform_pair_correlation(noisy, state, k).values - clean.values).cwiseAbs2() / draws;
  }
  for (Index j = 0; j < k.size(); ++j)
    EXPECT_NEAR(variance[j] / square(clean.uncertainty[j]), 1, 4 * std::sqrt(2.0 / draws));
}

TEST(Fourier, UncertaintyCoversTheErrorOfAShortTable) {
  const Vector k = Vector::LinSpaced(60, 0, 6);
  const TransformedTable found = transform_pair_correlation(
      tabulate([](double r) { return 1 - std::exp(-r); }, 0.02, 300), {3, 0.03, 1, 0}, k);
  const Eigen::ArrayXd error =
      (found.values.array() - 1 + 0.03 * 8 * pi / (1 + k.array().square()).square()).abs();
  EXPECT_GT(error.maxCoeff(), 0.01);
  EXPECT_LT((error / found.uncertainty.array()).maxCoeff(), 1);
  EXPECT_LT(found.uncertainty.maxCoeff(), 5 * error.maxCoeff());
}

}  // namespace pairinv
