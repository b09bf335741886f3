#include "fit/edges.h"

#include "fit/grid_support.h"
#include "fit/selection.h"

namespace pairinv {
namespace {

/// The best basis for the means of βv over the cells, with noise of 0.003.
Potential chosen_with_edges(const RadialFunction& energy) {
  const ChannelGrid& grid = test_grid();
  Vector profile = Vector::Zero(grid.size());
  for (Index i = 0; i < grid.nodes(); ++i) {
    const Vector r = Vector::LinSpaced(1000, grid.edges()[i], grid.edges()[i + 1]);
    profile[i] = r.unaryExpr(energy).mean();
  }
  std::mt19937 random(1);
  const Goal goal = noisy_goal_at(profile, 0.003, random);
  SelectionRules rules{{Form::exponential, Form::power_law, Form::spline, Form::step, Form::ramp},
                       unshifted({}),
                       false,
                       3.5};
  rules.base.wall = grid.radii()[0];
  return BasisSearch(grid, goal, rules).run(nullptr).front().potential;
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

TEST(Edges, ASteepTermAtTheCutoffIsAHiddenJump) {
  const auto ending_at = [](const std::string& term) {
    return hides_a_jump(test_grid(), potential_from("{cutoff: 1.499, terms: [" + term + "]}"));
  };
  EXPECT_TRUE(ending_at("{form: exponential, order: 4, epsilon: 1, sigma: 0.003, center: 1.499}"));
  EXPECT_FALSE(ending_at("{form: power_law, epsilon: 1000, exponent: 6}"));
}

TEST(Edges, ASmoothPotentialGetsNone) {
  EXPECT_EQ(outermost_edge(chosen_with_edges(
                [](double r) { return std::pow(r, -9) + std::sin(7 * r) / std::pow(r, 3); })),
            0);
}

}  // namespace
}  // namespace pairinv
