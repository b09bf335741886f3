#include "io/input/states.h"

#include <boost/algorithm/string/replace.hpp>

#include "io/input/identity.h"
#include "support.h"

namespace pairinv {

using testing::ElementsAre;

/// A folder with the g₂ of three holes, in files named after their depths: 0.2, 0.4 and 0.6.
class StatesInput : public testing::Test {
 protected:
  StatesInput() {
    for (const double depth : {0.2, 0.4, 0.6}) write_hole(fmt::format("{}.dat", depth), depth);
  }

  void write_hole(const std::string& name, double depth) const {
    std::string text;
    for (int i = 0; i < 120; ++i)
      text += fmt::format("{} {}\n", 0.05 * i, 1 - depth * std::exp(-square(0.05 * i)));
    scratch.write(name, text);
  }

  /// `@` stands for a sound target.
  [[nodiscard]] CheckedInput read(const std::string& yaml,
                                  Purpose purpose = Purpose::invert) const {
    return read_input(
        InputNode::parse(boost::replace_all_copy(yaml, "@", "target: {g2: 0.2.dat}"), "test.yaml"),
        scratch.path / "test.yaml", purpose);
  }

  void expect_refusals(const std::vector<std::pair<std::string, std::string>>& cases) const {
    for (const auto& entry : cases)
      EXPECT_THAT(refusal([&] { static_cast<void>(read(entry.first)); }), HasSubstr(entry.second))
          << entry.first;
  }

  static double depth_of(const Target& target) { return 1 - target.g2.y.front(); }

  Scratch scratch;
  std::string top = "system: {dimension: 3, density: 0.1}\n";
};

TEST_F(StatesInput, TheTopSystemSuppliesWhatAStateLeavesOut) {
  const auto experiments =
      read(
          "system: {dimension: 3, density: 0.1, temperature: 2, particles: 300}\n"
          "states:\n"
          "- {name: T=2.0, weight: 4, target: {g2: 0.4.dat}}\n"
          "- {system: {density: 0.2, temperature: 3}, @}")
          .settings.experiments;
  ASSERT_EQ(experiments.size(), 2);
  const auto summary = [](const ExperimentSettings& one) {
    return std::tuple(one.name, one.key, one.state.density, one.state.thermal_energy,
                      one.state.particles, one.weight);
  };
  EXPECT_THAT(summary(experiments[0]), testing::FieldsAre("T=2.0", "states.0.", 0.1, 2, 300, 1));
  EXPECT_THAT(summary(experiments[1]),
              testing::FieldsAre("state-2", "states.1.", 0.2, 3, 300, 0.25));
  EXPECT_NEAR(depth_of(experiments[0].targets[0]), 0.4, 0.01);
  EXPECT_NEAR(depth_of(experiments[1].targets[0]), 0.2, 0.01);
}

TEST_F(StatesInput, AnInputWithoutStatesIsOneWithoutAName) {
  const auto experiments = read(top + "@").settings.experiments;
  ASSERT_EQ(experiments.size(), 1);
  EXPECT_EQ(experiments[0].name + experiments[0].key, "");
}

TEST_F(StatesInput, SpeciesKeepTheirDataInAnyOrderAndInPureStates) {
  const std::string pairs = "target: {g2: {A-A: 0.2.dat, B-A: 0.4.dat, B-B: 0.6.dat}}";
  const Settings settings =
      read(top + "states:\n- {system: {species: {A: 0.7, B: 0.3}}, " + pairs +
           "}\n- {system: {species: {B: 0.9, A: 0.1}}, " + pairs +
           "}\n- {system: {species: {B: 1}}, target: {g2: 0.6.dat}}"
           "\n- {system: {species: {B: 0, A: 1}}, target: {g2: {A-A: 0.2.dat}}}")
          .settings;
  EXPECT_THAT(settings.channels.species, ElementsAre("A", "B"));
  EXPECT_NEAR(settings.channels.fractions[0], (0.7 + 0.1 + 0 + 1) / 4, 1e-12);
  EXPECT_EQ(settings.potentials.size(), 3);
  EXPECT_THAT(settings.experiments[1].channels.fractions, ElementsAre(0.1, 0.9));
  const std::vector<std::vector<int>> expected{{0, 1, 2}, {0, 1, 2}, {2}, {0}};
  for (std::size_t e = 0; e < expected.size(); ++e) {
    const ExperimentSettings& experiment = settings.experiments[e];
    ASSERT_EQ(experiment.channels.within(settings.channels), expected[e]);
    for (std::size_t c = 0; c < expected[e].size(); ++c)
      EXPECT_NEAR(depth_of(experiment.targets[c]), 0.2 * (expected[e][c] + 1), 0.01) << e << c;
  }
}

TEST_F(StatesInput, FaultsOfTheStatesAreNamed) {
  std::string many = "states:";
  for (int i = 0; i < 65; ++i) many += "\n- {@}";
  const std::string a = "{system: {species: {A: 1}}, @}";
  expect_refusals({
      {top + "@\nstates: [{@}]", "give `target` or `states`, not both"},
      {top + "states: []", "expected 1 to 64 states"},
      {top + many, "expected 1 to 64 states"},
      {top + "states: [cold]", "expected a state, such as"},
      {top + "states: [{wieght: 2, @}]", "did you mean `weight`?"},
      {top + "states: [{weight: 0, @}]", "must be above 0"},
      {top + "states: [{@}, {name: hot}]", "states.1.target is missing"},
      {"states: [{@}]", "states.0.system is missing"},
      {"system: {dimension: 3}\nstates: [{system: {temperature: 2}, @}]",
       "states.0.system.density is missing"},
      {top + "states: [{@}, {system: {dimension: 2}, @}]", "one potential has one dimension"},
      {top + "states: [{name: ../up, @}]", "cannot name a state's folder"},
      {top + "states: [{name: result.h5, @}]", "cannot name a state's folder"},
      {top + "states: [{name: " + std::string(41, 'x') + ", @}]", "use up to 40 letters"},
      {top + "states: [{name: hot, @}, {name: HOT, @}]", "two states are named HOT"},
      {top + "states: [{name: state-2, @}, {@}]", "two states are named state-2"},
      {top + "states: [" + a + ", {@}]", "some states name their species and some do not"},
      {top + "states: [" + a + ", {system: {species: {B: 1}}, @}]", "no state has the pair A-B"},
      {top + "states: [" + a + ", {system: {species: {a: 1}}, @}]", "two species are named a"},
      {top + "states: [" + a + "]", "for one species, name none"},
      {top + "states: [{system: {species: {A: 0}}, @}]", "sum to 0"},
      {top + "states: [{system: {species: {A: 1.5, B: -0.5}}, @}]", "must be above 0"},
      {top + "states: [{@}, {system: {particles: 10}, @}]\npotential: {cutoff: 5}",
       "raise states.1.system.particles to 100"},
      {top + "states: [{@}, {@}]\noptimizer: {method: ibi}", "need the default optimizer"},
  });
  EXPECT_THAT(refusal([&] { static_cast<void>(read(top + "states: [{@}]", Purpose::simulate)); }),
              HasSubstr("a simulation has one state"));
}

TEST_F(StatesInput, ThermodynamicDataBelongToTheirStateAndAnErrorWeighsThem) {
  const auto experiments =
      read(
          "units: {length: nm, energy: kJ/mol}\n"
          "system: {dimension: 3, density: 0.1, temperature: 300}\nstates:\n"
          "- target: {g2: 0.2.dat, pressure_bar: 100, pressure_error: 5, s0: 0.5}\n"
          "- target: {g2: 0.2.dat, energy_per_particle: -3, energy_error: 0.1}\n- {@}")
          .settings.experiments;
  // A kJ/mol in a cubic nanometre is 16.6054 bar. A pressure is a constraint even with an error.
  const auto bar = [](double value) { return testing::DoubleNear(value / 16.6054, 1e-4); };
  using testing::FieldsAre;
  EXPECT_THAT(experiments[0].thermodynamics,
              ElementsAre(FieldsAre(Observable::pressure, bar(100), bar(5), true),
                          FieldsAre(Observable::s0, 0.5, 0.01, true)));
  EXPECT_THAT(experiments[1].thermodynamics,
              ElementsAre(FieldsAre(Observable::energy, -3, 0.1, false)));
  EXPECT_TRUE(experiments[2].thermodynamics.empty());
}

TEST_F(StatesInput, FaultsOfThermodynamicDataAreNamed) {
  const std::string target = top + "target: {g2: 0.2.dat, ";
  expect_refusals({
      {target + "pressure: 1, pressure_bar: 1}", "not both"},
      {target + "pressure_bar: 1}", "needs a `units` section"},
      {target + "pressure_error: 1}", "needs `pressure` or `pressure_bar`"},
      {target + "energy_error: 1}", "needs `energy_per_particle`"},
      {target + "s0_error: 1}", "needs `s0`"},
      {target + "s0: 0}", "must be above 0"},
      {target + "s0: 1}\noptimizer: {preset: paper}", "need the default optimizer"},
  });
}

TEST_F(StatesInput, TiedParametersShareAValueAndAreHeldTogether) {
  const auto terms = [&](const std::string& first, const std::string& label) {
    return read(top + "@\npotential: {terms: [{form: power_law, tied: {exponent: " + label +
                "}}, {form: power_law, tied: {exponent: n}, " + first + "}]}")
        .settings.potentials;
  };
  const Potentials tied = terms("exponent: 9", "n");
  EXPECT_EQ(tied[0].terms[0]["exponent"].value, 9);
  EXPECT_EQ(count_free_parameters(tied), 3);
  const Potentials held = terms("exponent: 9, fixed: [exponent]", "n");
  EXPECT_EQ(held[0].terms[0]["exponent"].value, 9);
  EXPECT_EQ(count_free_parameters(held), 2);
  // A label that occurs once ties nothing.
  EXPECT_EQ(terms("exponent: 9", "m")[0].free_parameters(), 4);
}

TEST_F(StatesInput, FaultsOfTiesAreNamed) {
  const std::string beside_n =
      top + "@\npotential: {terms: [{form: power_law, exponent: 9, tied: {exponent: n}}, {form: ";
  expect_refusals({
      {beside_n + "hard_core, tied: {sigma: s}}]}", "hard_core term cannot be tied"},
      {beside_n + "power_law, tied: {exponnet: n}}]}", "did you mean `exponent`?"},
      {beside_n + "power_law, tied: {exponent: a b}}]}", "a label has up to 16 letters"},
      {beside_n + "power_law, tied: {epsilon: n}}]}", "which are of different kinds"},
      {beside_n + "power_law, exponent: 6, tied: {exponent: n}}]}", "has the values 9 and 6"},
      {beside_n + "power_law, bounds: {exponent: [4, 7]}, tied: {exponent: n}}]}",
       "outside the bounds of a member"},
      {beside_n + "power_law, tied: {exponent: n}}]}\noptimizer: {preset: paper}",
       "need the default optimizer"},
      {top + "@\npotential: {terms: [{form: power_law, bounds: {exponent: [9, 12]}, tied: "
             "{exponent: n}}, {form: power_law, bounds: {exponent: [4, 7]}, tied: {exponent: n}}]}",
       "bounds"},
  });
}

TEST_F(StatesInput, ARunIsKnownByTheDataOfEachStateAndNotByFileNamesOrBudgets) {
  const auto identity = [&](const std::string& second, const std::string& rest = "") {
    return identity_of(read(top + "states: [{@}, {" + second + "}]\n" + rest), 3);
  };
  const Identity original = identity("target: {g2: 0.4.dat}");
  write_hole("copy.dat", 0.4);
  EXPECT_EQ(identity("target: {g2: copy.dat}", "optimizer: {max_iterations: 3}\nwalltime: 5"),
            original);
  write_hole("copy.dat", 0.41);
  const Identity edited = identity("target: {g2: copy.dat}");
  EXPECT_EQ(edited.at("states.0.target.g2"), original.at("states.0.target.g2"));
  EXPECT_NE(edited.at("states.1.target.g2"), original.at("states.1.target.g2"));
  for (const char* other : {"weight: 2, target: {g2: 0.4.dat}", "target: {g2: 0.4.dat, s0: 0.8}",
                            "system: {temperature: 2}, target: {g2: 0.4.dat}"})
    EXPECT_NE(identity(other), original) << other;
}

}  // namespace pairinv
