#include "data/target.h"

#include <gtest/gtest.h>

namespace pairinv {

TEST(OverallTarget, WeighsThePairsAndLeavesOutAFunctionThatOneLacks) {
  const auto level = [](double value) {
    RadialTable table;
    table.x = {1, 2, 3, 4};
    table.y.assign(table.x.size(), value);
    return table;
  };
  const Targets targets{{level(1), level(1)}, {level(2), {}}, {level(4), level(1)}};
  const Target overall = overall_target({{"A", "B"}, {0.75, 0.25}}, targets);
  EXPECT_DOUBLE_EQ(overall.g2.y.at(2), (9 * 1 + 6 * 2 + 1 * 4) / 16.0);
  EXPECT_TRUE(overall.structure_factor.empty());
}

}  // namespace pairinv
