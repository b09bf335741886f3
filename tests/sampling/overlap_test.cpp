#include "sampling/overlap.h"

#include "support.h"

namespace pairinv {
namespace {

TEST(Overlap, IsTheShareOfParticlesThatStayed) {
  std::mt19937 random(1);
  const auto anywhere = [&] { return static_cast<std::uint32_t>(random()); };
  ChainState start;
  for (int i = 0; i < 4000; ++i) start.positions.push_back({anywhere(), anywhere(), 0});
  const double noise = 4 / std::sqrt(8 * 4000.0);
  for (const int stayed : {0, 2000, 4000}) {
    ChainState end = start;
    for (int i = stayed; i < 4000; ++i) end.positions[i] = {anywhere(), anywhere(), 0};
    std::ranges::shuffle(end.positions, random);
    EXPECT_NEAR(overlap(start.positions, end.positions, 2), stayed / 4000.0, noise);
    const double time = rearrangement_time(std::array{start}, std::array{end}, 2);
    EXPECT_NEAR(time == 0 ? 0 : std::exp(-1 / time), stayed / 4000.0, noise);
  }
}

}  // namespace
}  // namespace pairinv
