#include "posterior/edges.h"

#include "basis/selection.h"
#include "posterior/grid_support.h"

namespace pairinv {
namespace {

/// The best basis for the means of βv over the cells, with noise of 0.003.
Potential chosen_with_edges(const RadialFunction& energy) {
  return MeasuredProfile(cell_profile(energy), 0.003, Settings().families).formula();
}

TEST(Edges, AJumpIsFoundWithinItsCell) {
  const Potential found =
      chosen_with_edges([](double r) { return std::pow(r, -9) - (r < 1.507 ? 0.5 : 0); });
  ASSERT_EQ(basis_signature(found), "power_law1 step1");
  const Term& step = *found.find(Form::step);
  // Four standard errors: the noise over the jump, times the width of a cell.
  EXPECT_NEAR(step["sigma"].value, 1.507, 4 * 0.003 / 0.5 * 0.02);
  EXPECT_NEAR(step["epsilon"].value / test_grid().thermal_energy(), -0.5, 0.003);
}

TEST(Edges, AKinkIsFound) {
  const Potential found =
      chosen_with_edges([](double r) { return std::pow(r, -9) + 3 * std::max(1.75 - r, 0.0); });
  ASSERT_EQ(basis_signature(found), "power_law1 ramp1");
  EXPECT_NEAR(outermost_edge(found), 1.75, 0.003);
}

TEST(Edges, ASmoothPotentialGetsNone) {
  EXPECT_EQ(outermost_edge(chosen_with_edges(
                [](double r) { return std::pow(r, -9) + std::sin(7 * r) / std::pow(r, 3); })),
            0);
}

}  // namespace
}  // namespace pairinv
