#include "liquid/continuation.h"

#include "liquid/completion.h"
#include "liquid/hard_rods.h"
#include "support.h"

namespace pairinv {

TEST(Completion, EachFunctionGivesTheOther) {
  const StatePoint state{3, 1, 1, 0};
  const auto g2 = [](double r) { return 1 - 0.8 * std::exp(-pi * r * r); };
  const auto structure = [](double k) { return 1 - 0.8 * std::exp(-k * k / (4 * pi)); };
  const RadialTable s = ReferenceStructure({}, {{tabulate(g2, 0.02, 300), {}}}, state)
                            .parts[0]
                            .target.structure_factor;
  ASSERT_FALSE(s.empty());
  for (std::size_t i = 0; i < s.x.size(); ++i) EXPECT_NEAR(s.y[i], structure(s.x[i]), 1e-3);
  const RadialTable g = derive_pair_correlation(structure, 15, state);
  for (std::size_t i = 0; i < g.x.size(); ++i) EXPECT_NEAR(g.y[i], g2(g.x[i]), 1e-3);
}

TEST(Completion, AShortStructureFactorStillGivesASteepWall) {
  const StatePoint state{3, 0.3, 1, 0};
  const auto g2 = [](double r) { return std::exp(-lennard_jones(r)); };
  const auto structure = [&](double k) {
    double sum = 0;
    for (int i = 1; i < 1200; ++i)
      sum += (g2(0.01 * i) - 1) * 4 * pi * 0.01 * i * std::sin(k * 0.01 * i) / k * 0.01;
    return 1 + state.density * sum;
  };

  const RadialTable g = derive_pair_correlation(structure, 12, state);
  for (std::size_t i = 0; i < g.x.size(); ++i) {
    EXPECT_NEAR(g.y[i], g2(g.x[i]), g.x[i] < 0.85 ? 1e-3 : 0.3) << g.x[i];
  }
}

// The c of hard rods ends at the core, so a g₂ that stops while it still oscillates fixes all of S.
TEST(Continuation, AShortPairCorrelationGivesTheWholeStructureFactor) {
  const ReferenceStructure reference({}, {{tabulate(rods_g2, 0.02, 125, true), {}}}, rods_state);
  const RadialTable& s = reference.parts[0].target.structure_factor;
  ASSERT_GT(s.x.back(), 10);
  for (std::size_t i = 0; s.x[i] < 10; ++i)
    EXPECT_NEAR(s.y[i] / rods_structure(s.x[i]), 1, 0.02) << s.x[i];
}

}  // namespace pairinv
