#include "measure/bulk/frame_history.h"

#include "measure/frame_support.h"
#include "support.h"

namespace pairinv {
namespace {

/// Of 200 frames of a window.
FrameHistory history_of(double side, const std::function<double(int)>& density) {
  std::mt19937 random(1);
  const Eigen::Vector3d sides(side, side, 0);
  const NearPairSearch search(2, poisson_window(2, sides, random));
  FrameHistory history;
  for (int i = 0; i < 200; ++i) {
    const Frame frame = poisson_window(2, sides, random, density(i));
    history.add(frame, search(frame), 2);
  }
  return history;
}

}  // namespace

TEST(FrameHistory, AnIdealGasHasNoOddFramesAndNoDrift) {
  for (const double side : {3, 8, 20}) {
    const FrameHistory history = history_of(side, [](int) { return 1; });
    EXPECT_THAT(history.odd_frames(), ::testing::IsEmpty()) << side;
    EXPECT_FALSE(history.density_drift() || history.structure_drift()) << side;
  }
}

TEST(FrameHistory, FindsADriftAndFramesThatLostTheirParticles) {
  const FrameHistory filling = history_of(20, [](int i) { return 0.9 + 0.001 * i; });
  EXPECT_NEAR(filling.density_drift().value_or(0), 0.2, 0.04);
  EXPECT_THAT(history_of(20, [](int i) { return i == 7 || i == 150 ? 0.3 : 1; }).odd_frames(),
              ::testing::ElementsAre(7, 150));
}

}  // namespace pairinv
