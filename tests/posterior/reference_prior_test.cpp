#include "posterior/reference_prior.h"

#include "posterior/grid_support.h"

namespace pairinv {
namespace {

TEST(ReferencePrior, OneErrorOverHalfALengthCostsOne) {
  const ChannelGrid& grid = test_grid();
  const PotentialGrid grids({grid}, {0});
  const Potential potential = unshifted({power_term(2, 9)});
  const auto chi2_of = [&](const References& references) {
    const Pointwise pull = reference_prior(grids, references);
    return Quadratic::zero(pull.centre) += pull;
  };
  const Quadratic prior = chi2_of({{0, {potential, 0.3}}});
  EXPECT_EQ(prior(grid.of(potential)), 0);
  Vector moved = grid.of(potential);
  const Eigen::ArrayXd r = grid.radii();
  moved.head(grid.nodes()).array() +=
      0.3 / grid.thermal_energy() * (r > 2 && r < 2 + grid.length() / 2).cast<double>();
  // The stretch holds a whole number of cells, about 30.
  EXPECT_NEAR(prior(moved), 1, 0.05);
  EXPECT_EQ(chi2_of({})(moved), 0);
}

}  // namespace
}  // namespace pairinv
