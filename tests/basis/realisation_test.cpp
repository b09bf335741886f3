#include "basis/realisation.h"

#include "posterior/grid_support.h"

namespace pairinv {
namespace {

/// A wall and a well that no usual terms make.
Vector odd_profile() {
  return cell_profile([](double r) {
    return std::pow(0.8 / (r - 0.2), 9) - 0.5 / std::cosh((r - 1.25) / 0.15) / (1 + r * r);
  });
}

}  // namespace

TEST(Inference, TheMeanBeatsTheDataAndItsBandHoldsTheTruth) {
  const MeasuredProfile measured(odd_profile(), 0.02, Settings().families);
  const Index nodes = test_grid().nodes();
  const Eigen::ArrayXd errors = (measured.inference.mean() - odd_profile()).head(nodes);
  EXPECT_LT(std::sqrt(errors.square().mean()), 0.02 / 2);
  const Eigen::ArrayXd band = measured.inference.covariance().diagonal().head(nodes).cwiseSqrt();
  EXPECT_GT((errors.abs() < 2 * band).cast<double>().mean(), 0.85);
  EXPECT_LT(band.maxCoeff(), 0.02 * 1.1);
}

TEST(Realisation, AFormulaAndASplineAreTheMean) {
  const MeasuredProfile measured(odd_profile(), 0.002, Settings().families);
  const Potential found = measured.realised();
  ASSERT_NE(found.find(Form::spline), nullptr);
  EXPECT_LT(test_grid().extent(test_grid().of(found) - measured.inference.mean()), 0.001);
}

TEST(Realisation, ASmallTailStaysIfTheDataSeeIt) {
  const Vector wavy =
      odd_profile() + cell_profile([](double r) { return 0.004 * std::cos(7 * r); });
  MeasuredProfile measured(wavy, 0.001, Settings().families);
  measured.rules[0].has_free_cutoff = true;
  EXPECT_LT(measured.realised({.resolution = 0.02}).cutoff, 2);
  EXPECT_GT(measured.realised({.resolution = 0.02, .chi2 = 5}).cutoff,
            0.9 * measured.rules[0].reach);
}

TEST(Realisation, WithoutASplineAmongTheFamiliesItIsAFormula) {
  const Potential found =
      MeasuredProfile(odd_profile(), 0.002, {Form::power_law, Form::exponential}).realised();
  EXPECT_EQ(found.find(Form::spline), nullptr);
  EXPECT_LT(test_grid().extent(test_grid().of(found) - odd_profile()), 0.02);
}

}  // namespace pairinv
