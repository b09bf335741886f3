#include "fit/selection.h"

#include "fit/grid_support.h"

namespace pairinv {
namespace {

/// The best basis for βv, from every analytic form.
Potential chosen_for(const std::function<double(double)>& energy,
                     std::vector<Form> families = {Form::gamma, Form::exponential, Form::yukawa,
                                                   Form::power_law}) {
  const ChannelGrid& grid = test_grid();
  Vector profile = Vector::Zero(grid.size());
  profile.head(grid.nodes()) = grid.radii().unaryExpr(energy);
  const Goal goal = goal_at(profile, 1e-3);
  SelectionRules rules{std::move(families), unshifted({}), true, 3.5};
  rules.base.wall = grid.radii()[0];
  return BasisSearch(grid, goal, rules).run(nullptr).front().potential;
}

double morse(double r) { return std::exp(8 * (1.15 - r)) - 2 * std::exp(4 * (1.15 - r)); }

}  // namespace

TEST(BasisSearch, FindsEachPairOfPlainForms) {
  const auto mie = [](double r) { return 3 * (std::pow(r, -10) - std::pow(r, -5)); };
  const auto buckingham = [](double r) { return 2 * std::exp(11 * (1 - r)) - 2 * std::pow(r, -6); };
  const auto screened = [](double r) { return 2 * std::pow(r, -13) - 2 * std::exp(3 * (1 - r)); };
  EXPECT_EQ(basis_signature(chosen_for(mie)), "power_law1 power_law1");
  EXPECT_EQ(basis_signature(chosen_for(morse)), "exponential1 exponential1");
  EXPECT_EQ(basis_signature(chosen_for(buckingham)), "exponential1 power_law1");
  EXPECT_EQ(basis_signature(chosen_for(screened)), "exponential1 power_law1");
}

TEST(BasisSearch, TakesOneTermWhereOneIsEnough) {
  const Potential chosen = chosen_for([](double r) { return std::pow(r, -9); });
  ASSERT_EQ(basis_signature(chosen), "power_law1");
  EXPECT_NEAR(chosen.terms[0]["exponent"].value, 9, 1e-3);
}

TEST(BasisSearch, AWallAndATailGetTheirEnergiesAndKeepTheirExponentsFree) {
  const ChannelGrid& grid = test_grid();
  const Goal goal = goal_at(grid.of(unshifted({power_term(3, 14), power_term(-2, 7)})), 1e-3);
  SelectionRules rules{{Form::power_law}, unshifted({}), false, 3.5};
  rules.base.wall = grid.radii()[0];
  const Potential found = BasisSearch(grid, goal, rules).wall_and_tail().value_or(Potential());
  ASSERT_EQ(found.free_parameters(), 4);
  EXPECT_NEAR(found.terms[0]["epsilon"].value, 3, 1e-4);
  EXPECT_NEAR(found.terms[1]["epsilon"].value, -2, 1e-4);

  rules.families = {Form::exponential};
  EXPECT_FALSE(BasisSearch(grid, goal, rules).wall_and_tail());
}

TEST(BasisSearch, KeepsToTheAllowedForms) {
  const Potential chosen = chosen_for(morse, {Form::power_law});
  ASSERT_FALSE(chosen.terms.empty());
  for (const Term& term : chosen.terms) EXPECT_EQ(term.form, Form::power_law);
}

}  // namespace pairinv
