#include "posterior/parameters.h"

#include "posterior/grid_support.h"

namespace pairinv {

TEST(Parameters, FixedAndTiedOnesAreNotFree) {
  Potential potential = unshifted({power_term(1, 12), power_term(1, 6)});
  potential.terms[0]["epsilon"].fixed = true;
  potential.terms[1]["exponent"].tie = "n";
  const std::vector<ParameterIndex> indices = free_parameters(potential);
  ASSERT_EQ(indices.size(), 2);
  EXPECT_EQ(&indices[0].in(potential), &potential.terms[0]["exponent"]);
  EXPECT_EQ(&indices[1].in(potential), &potential.terms[1]["epsilon"]);
}

TEST(Parameters, ScalingIsUndoneWithinTheBounds) {
  constexpr double length = 2;
  for (const auto& [kind, scaled] : {std::pair{Kind::length, std::log(3.0)},
                                     {Kind::exponent, std::log(3.0)},
                                     {Kind::position, 1.5},
                                     {Kind::phase, 3.0}}) {
    const Parameter parameter{"p", kind, 3, false, 1, 5};
    EXPECT_DOUBLE_EQ(to_scaled(parameter, length), scaled);
    EXPECT_DOUBLE_EQ(from_scaled(parameter, scaled, length), 3);
    EXPECT_EQ(from_scaled(parameter, 1e3, length), 5);
    EXPECT_EQ(from_scaled(parameter, -1e3, length), 1);
  }
}

TEST(Parameters, TangentIsTheAnalyticDerivative) {
  const ChannelGrid& grid = test_grid();
  Term bump = make_term(Form::exponential, false, 2);
  bump["epsilon"].value = -0.7;
  bump["sigma"].value = 0.4;
  // The central difference has to step over this bound.
  bump["center"].value = bump["center"].upper = 1.6;
  const Matrix columns = tangent(grid, unshifted({power_term(2, 9), bump}));
  ASSERT_EQ(columns.cols(), 5);
  for (Index i = 0; i < grid.nodes(); ++i) {
    const double r = grid.radii()[i];
    const double x = (r - 1.6) / 0.4;
    const double gauss = std::exp(-x * x);
    // By ε, ln n; ε, ln σ and the centre in structure lengths.
    const std::array expected{std::pow(r, -9), -2 * 9 * std::log(r) * std::pow(r, -9), gauss,
                              -0.7 * gauss * 2 * x * x, -0.7 * gauss * 2 * x / 0.4 * grid.length()};
    for (Index j = 0; j < columns.cols(); ++j)
      EXPECT_NEAR(columns(i, j) * grid.thermal_energy(), expected[j], 1e-7) << i << " " << j;
  }
}

TEST(Parameters, UnsetExponentsAreDrawnEvenlyInTheLogarithm) {
  constexpr int draws = 2000;
  RandomStream random({});
  double mean = 0;
  for (int i = 0; i < draws; ++i) {
    Term term = power_term(unset, unset);
    draw_unset(term, test_grid(), 3, random);
    ASSERT_FALSE(term["epsilon"].is_set());
    mean += std::log(term["exponent"].value) / draws;
  }
  EXPECT_NEAR(mean, std::log(3.0 * 20) / 2, 4 * std::log(20.0 / 3) / std::sqrt(12.0 * draws));
}

TEST(Parameters, DrawingKeepsGivenValuesAndBounds) {
  RandomStream random({});
  Term term = make_term(Form::yukawa);
  term["sigma"].value = 0.77;
  term["exponent"].lower = 40;
  draw_unset(term, test_grid(), 3, random);
  EXPECT_EQ(term["sigma"].value, 0.77);
  EXPECT_EQ(term["exponent"].value, 40);
}

TEST(Parameters, KnotsAreGeometricAndDoNotCrowdAtTheOrigin) {
  const ChannelGrid& grid = test_grid();
  EXPECT_THAT(
      spline_knots(grid, 1, 16, 4),
      testing::Pointwise(testing::DoubleNear(1e-12), std::vector{1.0, 2.0, 4.0, 8.0, 16.0}));
  const double half = grid.length() / 2;
  EXPECT_THAT(
      spline_knots(grid, 0, 7 * half, 3),
      testing::Pointwise(testing::DoubleNear(1e-12), std::vector{0.0, half, 3 * half, 7 * half}));
}

}  // namespace pairinv
