#include "data/symmetry.h"

#include <gmock/gmock.h>

namespace pairinv {

TEST(Symmetry, TheCubicHarmonicIsTheSumOfFourthPowers) {
  // The constant, nothing of order 2, and one function of order 4.
  const std::vector<Harmonic> all = complete_harmonics(3, {}, "cubic", 4, 16);
  ASSERT_EQ(all.size(), 2);
  const Harmonic& cubic = all[1];
  EXPECT_EQ(cubic.order, 4);
  const Vector3 unit = Vector3(1, 2, 3).normalized();
  EXPECT_NEAR(cubic.value(3, unit) / cubic.value(3, Vector3::UnitX()),
              (unit.array().pow(4).sum() - 0.6) / 0.4, 1e-9);
}

}  // namespace pairinv
