#include "posterior/prior.h"

#include "posterior/grid_support.h"

namespace pairinv {

TEST(Prior, TheProcessHasItsHeightAtContactAndEndsAtItsReach) {
  const ChannelGrid& grid = test_grid();
  const Index contact = (grid.radii().array() < grid.diameter()).count();
  const Vector spread = smooth_changes(grid, 2).rowwise().norm();
  // The waves are level at their origin, which raises the variance near it.
  EXPECT_THAT(spread[contact], testing::AllOf(testing::Gt(0.9), testing::Lt(1.2)));
  const Index end = (grid.radii().array() < 2).count();
  EXPECT_LT(spread[end - 1], 0.05);
  EXPECT_TRUE(spread.tail(grid.size() - end).isZero(0));
}

TEST(Prior, AFormulaIsItsPriorToFirstOrder) {
  const ChannelGrid& grid = test_grid();
  Basis wall = usual_terms(grid, std::array{Form::power_law}, 0).front();
  wall.potential = unshifted({power_term(3, 11.9)});
  const Shape shape = formula_shape(grid, wall);
  // With the same visible size, the usual exponent has no second coefficient.
  const Vector usual = grid.of(unshifted({power_term(1, 12)}));
  const double size = visible_size(grid, grid.of(wall.potential));
  const Vector coefficients =
      solve_least_squares(shape.columns, usual * size / visible_size(grid, usual) - shape.mean);
  EXPECT_NEAR(coefficients[0], size / wall.prior.spread[0], 1e-3);
  EXPECT_NEAR(coefficients[1], 0, 1e-3);
}

TEST(Prior, EachCutoffOfAFormulaIsCutAndShifted) {
  const ChannelGrid& grid = test_grid();
  Basis tail = listed_basis(grid, {{power_term(1, 6)}, 3});
  const Cutoffs cutoffs = usual_cutoffs(grid, 3);
  EXPECT_NEAR(cutoffs.log_priors.array().exp().sum(), 1, 1e-12);
  const Block block = formula_block(grid, std::array{tail}, cutoffs);
  tail.potential.cutoff = cutoffs.values[10];
  const Vector expected = grid.of(tail.potential);
  const Vector column = block.shapes[10].columns.col(0);
  EXPECT_TRUE((column * expected[0] / column[0]).isApprox(expected.head(column.size()), 1e-5));
  EXPECT_TRUE(expected.tail(expected.size() - column.size()).isZero(0));
}

TEST(Prior, ASwitchLeavesTheInnerPartAsItIs) {
  const ChannelGrid& grid = test_grid();
  const Cutoffs cutoffs = usual_cutoffs(grid, 3);
  const Block block =
      formula_block(grid, std::array{listed_basis(grid, {{power_term(1, 6)}, 3})}, cutoffs);
  const Vector column = block.shapes[cutoffs.first_switched].columns.col(0);
  const Eigen::ArrayXd r = grid.radii().head(column.size());
  const Eigen::ArrayXd factors = column.array() * r.pow(6);
  const Index inner = (r < 0.8 * cutoffs.values[cutoffs.first_switched]).count();
  EXPECT_NEAR(factors[inner - 1] / factors[inner / 2], 1, 0.01);
  EXPECT_LT(factors[r.size() - 1] / factors[inner - 1], 0.03);
}

TEST(Prior, ASecondWallIsRare) {
  const Basis wall = usual_terms(test_grid(), std::array{Form::power_law}, 0).front();
  Basis two = wall;
  two += wall;
  EXPECT_NEAR(two.log_odds(), wall.log_odds() + std::log(0.1 / 2), 1e-12);
  EXPECT_TRUE(two.without(0).prior.usual == wall.prior.usual);
}

}  // namespace pairinv
