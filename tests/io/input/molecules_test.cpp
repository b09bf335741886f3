#include "io/input/molecules.h"

#include "support.h"

namespace pairinv {
namespace {

Channels molecular(const std::string& yaml) {
  Channels channels;
  read_molecules(InputNode::parse(yaml, "test.yaml"), {}, 3, channels);
  return channels;
}

TEST(MoleculesInput, CountsSitesAndReadsWhatItWrites) {
  const Channels channels = molecular(
      "{chain: {fraction: 0.25, sites: [A, B, A], angles: {a: [[1, 2, 3]]}, exclude: 1, "
      "bonds: {b: [[1, 2], [3, 2]]}}, ion: {fraction: 0.75, sites: [C]}}");
  EXPECT_EQ(channels.species, (std::vector<std::string>{"A", "B", "C"}));
  EXPECT_TRUE(to_vector(channels.fractions).isApprox(Vector{{2, 1, 3}} / 6));
  EXPECT_EQ(channels.name(channels.size()), "bond-b");
  const std::string text = molecules_to_yaml(channels.topology);
  EXPECT_THAT(text, HasSubstr("exclude: 1"));
  EXPECT_EQ(molecules_to_yaml(molecular(text).topology), text);
}

TEST(MoleculesInput, RefusesBadTopologies) {
  for (const auto& [links, cause] : std::map<std::string, std::string>{
           {"bonds: {b: [[1, 2]]}", "from site 1 to site 3"},
           {"bonds: {b: [[1, 2], [2, 4]]}", "3"},
           {"bonds: {b: [[1, 2], [2, 2]]}", "a site twice"},
           {"bonds: {b: [[1, 2], [2, 3]], c: [[2, 1]]}", "twice; keep one"},
           {"bonds: [[1, 2], [2, 3]]", "under a name"},
           {"bonds: {b: [[1, 2, 3]]}", "the 2 sites of one bond"},
           {"rigid: [[0, 0, 0], [1, 0, 0]]", "each of the 3 sites"}})
    EXPECT_THAT(refusal([&all = links] { molecular("{m: {sites: [A, A, A], " + all + "}}"); }),
                HasSubstr(cause));
}

TEST(MoleculesInput, RefusesABondThatWouldBreak) {
  const auto fault = [](const std::string& potential) {
    return refusal([&] {
      settings_from(
          "system: {dimension: 3, density: 0.1, molecules: {m: {sites: [A, A], bonds: {b: [[1, "
          "2]]}}}}\npotential: {A-A: {terms: []}" +
          potential + "}");
    });
  };
  EXPECT_THAT(fault(""), HasSubstr("the bond b has no potential"));
  EXPECT_THAT(fault(", bonds: {b: {terms: [{form: lennard_jones, epsilon: 1, sigma: 1}]}}"),
              HasSubstr("would break"));
  EXPECT_EQ(fault(", bonds: {b: {terms: [{form: fene, epsilon: 30, sigma: 1.5}]}}"),
            "(not refused)");
}

}  // namespace
}  // namespace pairinv
