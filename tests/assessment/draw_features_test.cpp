#include "assessment/draw_features.h"

#include "posterior/grid_support.h"

namespace pairinv {

TEST(DrawFeatures, DrawsThatScaleAWellScaleItsDepthAndKeepItsPlace) {
  const ChannelGrid& grid = test_grid();
  const Potential well = unshifted({power_term(4, 12), power_term(-4, 6)});
  // The third lowest and the third highest of a hundred.
  const Vector factors = Vector::LinSpaced(100, -0.099, 0.099);
  const DrawFeatures found = features_of_draws(grid, 3, well, grid.of(well) * factors.transpose());
  EXPECT_NEAR(found.value.well_depth, 1, 2e-3);
  EXPECT_NEAR(found.low.well_depth, 0.905, 3e-3);
  EXPECT_NEAR(found.high.well_depth, 1.095, 3e-3);
  EXPECT_NEAR(found.high.well_position, std::pow(2, 1.0 / 6), 0.01);
  EXPECT_LT(found.low.second_virial, found.value.second_virial);
}

}  // namespace pairinv
