#include "io/input/potential_section.h"
#include "io/input/potential_yaml.h"
#include "support.h"

namespace pairinv {

TEST(Input, RefusalsNameThePlaceAndTheRemedy) {
  const std::string system = "system: {dimension: 2, density: 1}\n";
  const std::string sound = system + "target: {model: ginibre}\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {sound + "optimiser: {}", "test.yaml:3: optimiser: unknown key; did you mean `optimizer`?"},
      {sound + "optimizer:\n  tolerance: small",
       "test.yaml:4: optimizer.tolerance: expected a number"},
      {sound + "optimizer: {method: bgfs}", "did you mean `bfgs`?"},
      {sound + "seed: 1\nseed: 2", "test.yaml:4: seed: this key is given twice"},
      {sound + "walltime: soon", "SLURM's notation"},
      {sound + "potential: {terms: [{form: power_law, exponent: 3, bounds: {exponent: [4, 9]}}]}",
       "does not hold the value 3"},
      {sound + "potential: {terms: [{form: long_range, alpha: 3}]}", "not supported in 2D"},
      {sound + "sampling: " + std::string(40, '[') + std::string(40, ']'), "limits of 12 levels"},
      {sound + "\tseed: 1", "not valid YAML"},
      {system + "target: {g2: absent.dat}", "test.yaml:2: target.g2: cannot read absent.dat"},
      {system, "target is missing"},
      {"system: {dimension: 4, density: 1}", "expected a whole number from 1 to 3"},
      {"system: {dimension: 3, density: -1}", "must be above 0"},
      {"system: {dimension: 3, density: 1, particles: 1.0e9}", "from 2 to 10000000"},
      {"system: {dimension: 3, density: 1, particles: 64}\npotential: {cutoff: 2.5}",
       "raise system.particles to 125"},
      {"units: {length: nm}\n" + system, "system.temperature is missing"}};
  for (const auto& entry : cases)
    EXPECT_THAT(refusal([&] { settings_from(entry.first, Purpose::invert); }),
                HasSubstr(entry.second));
}

TEST(Input, TakesKelvinAndSlurmTimes) {
  const Settings settings = settings_from(
      "units: {length: angstrom, energy: kJ/mol}\nsystem: {dimension: 2, density: 1, temperature: "
      "300}\ntarget: {model: ginibre}",
      Purpose::invert);
  EXPECT_NEAR(settings.experiments[0].state.thermal_energy, 2.494339, 1e-6);
  for (const auto& [text, seconds] : {std::pair{"30", 1800},
                                      {"2:05", 125},
                                      {"01:00:01", 3601},
                                      {"1-2", 93600},
                                      {"1-0:1:1", 86461}})
    EXPECT_EQ(parse_duration(text), seconds) << text;
}

TEST(Input, APotentialIsWrittenAsItIsRead) {
  const Potential potential = potential_from(
      "{cutoff: 3.1, wall: 0.8, terms: [{form: gamma, epsilon: -1.2e62, sigma: 0.02}, {form: "
      "long_range, alpha: 1.5, epsilon: 0.1}, "
      "{form: yukawa, epsilon: 1.0e-5, sigma: 0.3, order: 2, center: 1, cos_length: 0.2, fixed: "
      "[sigma], bounds: {epsilon: [0, .inf]}}, "
      "{form: spline, knots: [1, 2, 3], coefficients: [0.1, 0.2, 0.3, 0.4]}]}");
  const Potential again =
      read_potential(InputNode::parse(potential_to_yaml({}, 3, {potential}), "x"), {}, 3, true);
  EXPECT_EQ(again.free_parameters(), potential.free_parameters());
  EXPECT_EQ(again.terms[2]["epsilon"].lower, 0);
  for (const double r : {0.5, 1.01, 2.2, 5.0})
    EXPECT_EQ(potential_function(again)(r), potential_function(potential)(r));
}

}  // namespace pairinv
