#include "measure/window_statistics.h"

#include "measure/frame_support.h"
#include "support.h"

namespace pairinv {

TEST(WindowStatistics, PoissonPointsAreUncorrelatedWhateverTheEdges) {
  std::mt19937 random(1);
  for (const int d : {1, 2, 3}) {
    // With so few particles, a normalisation by each frame's own number would be 3 % off or more.
    const Eigen::Vector3d sides = std::pow(24, 1.0 / d) * Eigen::Vector3d(1.3, 0.8, 1);
    WindowStatistics statistics(d, poisson_window(d, sides, random), {.bin_width = 0.2});
    for (int frame = 0; frame < 4000; ++frame) statistics.add(poisson_window(d, sides, random));
    for (const RadialTable& table :
         {statistics.pair_correlation(), statistics.structure_factor()}) {
      for (std::size_t i = 0; i < table.x.size(); ++i)
        EXPECT_NEAR(table.y[i], 1, 4.5 * table.error[i]) << d << "D at " << table.x[i];
    }
    // The last bin has three pairs a frame in 1D, and more otherwise: an error of 0.009.
    EXPECT_LT(statistics.pair_correlation().error.back(), 0.012);
  }
}

}  // namespace pairinv
