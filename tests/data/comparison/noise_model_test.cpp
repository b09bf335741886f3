#include "data/comparison/noise_model.h"

#include "support.h"

namespace pairinv {
namespace {

constexpr Index row_count = 100;
constexpr double standard_error = 1e-4;

Vector wave(double periods) {
  return Vector::LinSpaced(row_count, 0, 2 * pi * periods).array().sin();
}

/// The error that is laid on a target, when the potential can make one slow wave of 0.01 a kT.
double systematic_error(const Vector& residual) {
  DataSet set{{.kind = DataKind::structure_factor}};
  for (Index i = 0; i < row_count; ++i)
    set.rows.push_back({.map = entry_map(row_count, i), .target = 1});
  const Residuals rows({set}, row_count);
  constexpr Index blocks = 64;
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, standard_error * std::sqrt(blocks));
  const BlockSeries series{Matrix::NullaryExpr(row_count, blocks, [&] { return noise(random); })};
  return std::sqrt(
      estimate_noise(rows, residual + series.mean(), series, 0.01 * wave(1)).systematic.maxCoeff());
}

}  // namespace

TEST(NoiseModel, AMisfitThatThePotentialCanRemoveIsNoErrorOfTheTarget) {
  EXPECT_EQ(systematic_error(0.03 * wave(1)), 0);
}

TEST(NoiseModel, AMisfitBeyondItsReachIs) {
  EXPECT_GT(systematic_error(0.03 * wave(7)), 0.03 / std::sqrt(2));
}

}  // namespace pairinv
