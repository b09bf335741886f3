#include "study/study.h"

#include "data/closed_forms.h"
#include "study/first_potential.h"
#include "support.h"

namespace pairinv {
namespace {

Settings settings_for(const Target& target, const StatePoint& state) {
  Settings settings;
  settings.experiments[0].state = state;
  settings.experiments[0].targets = {target};
  return settings;
}

/// At so low a density g₂ is the Boltzmann factor.
Settings boltzmann_gas(const RadialFunction& energy) {
  return settings_for({tabulate([&](double r) { return std::exp(-energy(r)); }, 0.01, 1200), {}},
                      {3, 1e-4, 1, 0});
}

Potential first_of(const Settings& settings) {
  const Study study(settings);
  return first_potential(Problem(study, {500})).potentials[0];
}

}  // namespace

TEST(Study, RefusesUnrealizableTargetsByName) {
  const auto step = [](double packing, bool with_structure) {
    const StatePoint state{3, packing * 6 / pi, 1, 0};
    Target target = closed_form_target("unit_step", state);
    if (!with_structure) target.structure_factor = {};
    return refusal([&] { const Study study(settings_for(target, state)); });
  };
  EXPECT_EQ(step(0.11, true), "(not refused)");
  EXPECT_THAT(step(0.14, true), HasSubstr("S(k) >= 0 is violated"));
  EXPECT_THAT(step(0.14, false), HasSubstr("S(k) >= 0 is violated"));
  const Target negative{tabulate([](double r) { return 1 - 1.5 * std::exp(-r * r); }, 0.02, 400),
                        {}};
  EXPECT_THAT(refusal([&] {
                const Study study(settings_for(negative, {3, 0.05, 1, 0}));
              }),
              HasSubstr("g2(r) >= 0 is violated"));
}

TEST(Selection, FindsTheFormulaOfADiluteGas) {
  Settings settings = boltzmann_gas([](double r) { return lennard_jones(r) - lennard_jones(3.5); });
  settings.potentials[0].cutoff = 3.5;
  const Potential found = first_of(settings);
  EXPECT_LE(found.terms.size(), 2U) << label(found);
  for (const double r : {0.97, 1.05, 1.12, 1.5, 2.0}) {
    // The start takes the mean over a cell for the value at its centre, which bends a steep wall.
    const double blur = square(lennard_jones(r + 0.01) - lennard_jones(r - 0.01)) / 24;
    EXPECT_NEAR(potential_function(found)(r), lennard_jones(r) - lennard_jones(3.5), 0.02 + blur)
        << label(found);
  }
}

TEST(Selection, KeepsToTheFamiliesAndBoundsThatItIsGiven) {
  Settings settings = boltzmann_gas(lennard_jones);
  settings.families = {Form::exponential};
  const Potential chosen = first_of(settings);
  ASSERT_FALSE(chosen.terms.empty());
  for (const Term& term : chosen.terms) EXPECT_EQ(term.form, Form::exponential);

  settings.potentials[0].terms.assign(2, make_term(Form::power_law));
  settings.potentials[0].terms[0]["exponent"].lower = 14;
  settings.potentials[0].terms[1]["exponent"].value = 6;
  const Potential fitted = first_of(settings);
  EXPECT_NEAR(fitted.terms[0]["exponent"].value, 14, 1e-6);
  EXPECT_EQ(fitted.terms[1]["exponent"].value, 6);
}

TEST(Study, ATieWithoutAValueStartsWithinTheBoundsOfAllItsMembers) {
  Settings settings = boltzmann_gas(lennard_jones);
  settings.potentials =
      settings_from(
          "system: {dimension: 3, density: 1.0e-4}\ntarget: {model: unit_step}\n"
          "potential: {terms: [{form: power_law, tied: {exponent: n}}, {form: yukawa, sigma: 1, "
          "bounds: {exponent: [1, 2]}, tied: {exponent: n}}]}",
          Purpose::invert)
          .potentials;
  const Potential first = first_of(settings);
  EXPECT_EQ(first.terms[0]["exponent"].value, first.terms[1]["exponent"].value);
  EXPECT_THAT(first.terms[1]["exponent"].value, testing::AllOf(testing::Ge(1), testing::Le(2)));
}

TEST(Study, ATieWithoutAValueStartsFromAFitThatKeepsIt) {
  Settings settings = boltzmann_gas(lennard_jones);
  Potential& listed = settings.potentials[0];
  listed.cutoff = 3.5;
  listed.terms.assign(2, make_term(Form::power_law));
  listed.terms.push_back(listed.terms[0]);
  // The tie halves the repulsion between two terms, which a fit without it need not do.
  for (const int term : {0, 1}) listed.terms[term]["epsilon"].tie = "half";
  for (const auto& [term, exponent] : {std::pair{0, 11.0}, {1, 13.0}, {2, 6.0}})
    listed.terms[term]["exponent"] = {"exponent", Kind::exponent, exponent, true};
  const Potential first = first_of(settings);
  // Terms of 2 r^-11 and 2 r^-13 differ from 4 r^-12 by 0.01 here.
  for (const double r : {1.0, 1.12, 1.5})
    EXPECT_NEAR(potential_function(first)(r), lennard_jones(r), 0.05) << r;
}

}  // namespace pairinv
