#include "liquid/completion.h"

#include "core/radial_transform.h"
#include "support.h"

namespace pairinv {

/// A background of a few per cent rings in the core of a thin liquid, higher than its first peak.
TEST(Completion, AFlawedPatternStillGivesAnEmptyCore) {
  const StatePoint state{3, 0.2, 1, 0};
  for (const double scale : {0.93, 1.0, 1.05}) {
    for (const double background : {-0.02, 0.0, 0.02}) {
      // g₂ is 0 up to r = 1, and 1.4 up to 1.3.
      const auto pattern = [&](double k) {
        return 1 + background * std::exp(-k / 60) +
               scale * state.density *
                   (0.4 * ball_transform(3, 1.3, k) - 1.4 * ball_transform(3, 1, k));
      };
      const RadialTable g2 = derive_pair_correlation(pattern, 40, state);
      const Index inner = (to_vector(g2.x).array() < 0.8).count();
      EXPECT_LT(to_vector(g2.y).head(inner).maxCoeff(), 0.01) << scale << ", " << background;
      const auto curve = [&](double r) { return interpolate_linearly(g2.x, g2.y, r); };
      // Over one period of that ringing.
      EXPECT_NEAR(shell_average(curve, 3, 1.07, 1.23), 1.4, 0.3) << scale << ", " << background;
    }
  }
}

/// Where the pattern ends decides where its ripples lie. One on the foot must not fill the core.
TEST(Completion, ARippleOnTheFootOfTheWallLeavesTheCoreEmpty) {
  const StatePoint state{3, 0.6, 1, 0};
  const auto pattern = [&](double k) {
    return 1.03 + state.density * std::exp(-square(0.03 * k) / 2) *
                      (0.4 * ball_transform(3, 1.3, k) - 1.4 * ball_transform(3, 1, k));
  };
  for (int last = 36; last <= 42; ++last) {
    const RadialTable g2 = derive_pair_correlation(pattern, last, state);
    EXPECT_LT(to_vector(g2.y).head((to_vector(g2.x).array() < 0.75).count()).maxCoeff(), 0.01)
        << last;
  }
}

}  // namespace pairinv
