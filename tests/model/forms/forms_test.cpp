#include "model/term.h"
#include "support.h"

namespace pairinv {

// The fits solve for the amplitudes exactly, so a form that is added must keep this too.
TEST(Forms, EachIsLinearInItsEpsilon) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> any(0.8, 1.6);
  for (std::size_t number = 0; number < form_names().size(); ++number) {
    const auto form = static_cast<Form>(number);
    Term term = form == Form::table ? make_table({0.5, 1, 2, 3}, {4, 2, 1, 0})
                                    : make_term(form, takes_cosine(form));
    if (term.find("epsilon") == nullptr) continue;
    for (Parameter& parameter : term.parameters) {
      if (!parameter.is_set()) parameter.value = any(random);
    }
    const double once = term_function(term)(0.7);
    term["epsilon"].value *= 3;
    EXPECT_NE(once, 0) << form_name(form);
    EXPECT_NEAR(term_function(term)(0.7) / once, 3, 1e-12) << form_name(form);
  }
}

TEST(Forms, KeepTheNumbersThatCheckpointsHold) {
  EXPECT_THAT(
      std::vector(form_names().begin(), form_names().begin() + 12),
      testing::ElementsAre("hard_core", "gamma", "exponential", "yukawa", "power_law", "spline",
                           "lennard_jones", "dzugutov", "table", "long_range", "step", "ramp"));
}

}  // namespace pairinv
