#include "io/input/potential_section.h"
#include "support.h"

namespace pairinv {
namespace {

std::string salt_input(const std::string& system, const std::string& unlike = "*core") {
  return fmt::format(
      "system: {{dimension: 3, density: 0.1, {}}}\npotential: {{P-P: &core {{terms: [{{form: "
      "hard_core, sigma: 1}}]}}, M-M: *core, P-M: {}}}",
      system, unlike);
}

const std::string calcium = "species: {P: 0.33, M: 0.67}, charges: {P: 2, M: -1}";

}  // namespace

TEST(InputCharges, GiveCoulombsLawInEveryUnit) {
  const Settings reduced = settings_from(salt_input(calcium + ", permittivity: 4"));
  EXPECT_DOUBLE_EQ(potential_function(reduced.potentials[1])(2), -0.25);
  const Settings real = settings_from("units: {length: nm, energy: kJ/mol}\n" +
                                      salt_input(calcium + ", temperature: 300"));
  EXPECT_NEAR(potential_function(real.potentials[2])(2), 138.935458 / 2, 1e-6);
}

TEST(InputCharges, ARoundedBoxIsNeutral) {
  for (const char* particles : {"", ", particles: 1000"}) {
    const Settings settings = settings_from(salt_input(calcium + particles));
    EXPECT_THAT(settings.channels.species_starts(settings.experiments[0].state.particles),
                ::testing::ElementsAre(0, 334, 1002));
  }
}

TEST(InputCharges, AWrittenPotentialIsReadBackWithOrWithoutThem) {
  const Settings first = settings_from(salt_input(calcium));
  const std::string written = potential_to_yaml(first.channels, 3, first.potentials);
  const auto again = [&](const std::string& system) {
    InputNode document =
        InputNode::parse("system: {dimension: 3, density: 0.1, " + system + "}", "test");
    document.set("potential=" + written);
    return read_input(document, "test", Purpose::simulate).settings;
  };
  for (const std::string& system : {calcium, std::string("species: {P: 0.33, M: 0.67}")}) {
    for (int pair = 0; pair < 3; ++pair)
      EXPECT_DOUBLE_EQ(again(system).potentials[pair].tail_amplitude(),
                       first.potentials[pair].tail_amplitude());
  }
  EXPECT_THAT(refusal([&] { again(calcium + ", permittivity: 2"); }),
              HasSubstr("delete one of the two"));
}

TEST(InputCharges, MistakesAreNamed) {
  const std::string even = "species: {P: 0.5, M: 0.5}";
  for (const auto& [input, message] : std::vector<std::pair<std::string, std::string>>{
           {salt_input(even + ", charges: {P: 2, M: -1}"), "system.background: true"},
           {salt_input(even + ", charges: {P: 2, M: -1}, background: true"), "(not refused)"},
           {salt_input(even + ", charges: {P: 1, N: -1}"), "N"},
           {salt_input(even + ", charges: 1"), "a charge for each species"},
           {salt_input(even + ", permittivity: 80"), "needs system.charges"},
           {salt_input(calcium + ", fit: charges"), "belongs to `invert`"},
           {salt_input(calcium,
                       "{cutoff: 3, terms: [{form: exponential, epsilon: 500, sigma: 0.2}]}"),
            "add `wall: "},
           {salt_input(even, "{terms: [{form: long_range, epsilon: 1, alpha: 2}]}"),
            "no products"}}) {
    EXPECT_THAT(refusal([&input = input] { settings_from(input); }), HasSubstr(message)) << input;
  }
}

}  // namespace pairinv
