#include "basis/selection.h"

#include "posterior/grid_support.h"

namespace pairinv {
namespace {

Potential chosen_for(const RadialFunction& energy,
                     std::vector<Form> families = Settings().families) {
  Vector profile = Vector::Zero(test_grid().size());
  profile.head(test_grid().nodes()) = test_grid().radii().unaryExpr(energy);
  return MeasuredProfile(profile, 1e-3, std::move(families)).formula();
}

double morse(double r) { return std::exp(8 * (1.15 - r)) - 2 * std::exp(4 * (1.15 - r)); }

}  // namespace

TEST(BasisSearch, FindsEachPairOfPlainForms) {
  const auto mie = [](double r) { return 3 * (std::pow(r, -10) - std::pow(r, -5)); };
  const auto buckingham = [](double r) { return 2 * std::exp(11 * (1 - r)) - 2 * std::pow(r, -6); };
  const auto screened = [](double r) { return 2 * std::pow(r, -13) - 2 * std::exp(3 * (1 - r)); };
  const auto metal = [](double r) { return std::pow(r, -12) + std::cos(8 * r) / std::pow(r, 3); };
  EXPECT_EQ(basis_signature(chosen_for(mie)), "power_law1 power_law1");
  EXPECT_EQ(basis_signature(chosen_for(morse)), "exponential1 exponential1");
  EXPECT_EQ(basis_signature(chosen_for(buckingham)), "exponential1 power_law1");
  EXPECT_EQ(basis_signature(chosen_for(screened)), "exponential1 power_law1");
  EXPECT_EQ(basis_signature(chosen_for(metal)), "power_law1 power_law1cos");
}

TEST(BasisSearch, TakesOneTermWhereOneIsEnough) {
  const Potential chosen = chosen_for([](double r) { return std::pow(r, -9); });
  ASSERT_EQ(basis_signature(chosen), "power_law1");
  EXPECT_NEAR(chosen.terms[0]["exponent"].value, 9, 0.01);
}

TEST(BasisSearch, KeepsToTheAllowedForms) {
  const Potential chosen = chosen_for(morse, {Form::power_law});
  ASSERT_FALSE(chosen.terms.empty());
  for (const Term& term : chosen.terms) EXPECT_EQ(term.form, Form::power_law);
}

TEST(Selection, ATailThatIsSwitchedOffKeepsItsExponent) {
  // Not the prior's cubic, and over a shorter stretch.
  const Vector truth = cell_profile([](double r) {
    return 3 * std::pow(r, -4.5) * square(std::sin(pi / 2 * std::clamp((2 - r) / 0.3, 0.0, 1.0)));
  });
  const Quadratic chi2 = MeasuredProfile::with_noise(truth, 0.003);
  Basis tail = listed_basis(test_grid(), {{power_term(3, 4)}, 2});
  const auto exponent = [&](const Quadratic& seen) {
    return BasisFits(test_grid(), seen)({tail}).potential.terms[0]["exponent"].value;
  };
  EXPECT_GT(std::abs(exponent(chi2) - 4.5), 0.1);
  tail.potential.shift = false;
  EXPECT_NEAR(exponent(before_switch(test_grid(), chi2, tail.potential)), 4.5, 0.01);
}

}  // namespace pairinv
