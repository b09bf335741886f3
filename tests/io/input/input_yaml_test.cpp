#include "support.h"

namespace pairinv {

TEST(InputYaml, MergesMapsAsTheStandardSays) {
  const InputNode root = InputNode::parse(
      "a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {w: *b, <<: [*a, *b], x: 3}", "test.yaml");
  const std::map<std::string, std::string> merged{
      {"c.x", "3"}, {"c.y", "1"}, {"c.z", "2"}, {"c.w.y", "2"}, {"c.w.z", "2"}};
  EXPECT_EQ(root["c"].flattened(), merged);
}

TEST(InputYaml, ASectionMayExistOnlyToBeMerged) {
  const Settings settings = settings_from(R"(
common: &common {dimension: 2, density: 0.1}
system: {<<: *common, density: 0.3}
potential: {terms: [{form: hard_core, sigma: 1}]})");
  EXPECT_EQ(settings.dimension(), 2);
  EXPECT_EQ(settings.experiments[0].state.density, 0.3);
}

TEST(InputYaml, RefusesWhatWouldNeverEnd) {
  const auto message = [](const std::string& text) {
    return refusal([&] { InputNode::parse(text, "test.yaml"); });
  };
  EXPECT_THAT(message("{a: 1},"), HasSubstr("a comma"));
  EXPECT_THAT(message("a: &a [*a]"), HasSubstr("inside what it copies"));
  EXPECT_THAT(message("a: {<<: 3}"), HasSubstr("merges maps only"));
  std::string copies = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n";
  for (int i = 1; i < 10; ++i)
    copies += fmt::format("a{0}: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}]\n", i, i - 1);
  EXPECT_THAT(message(copies), HasSubstr("250000 values"));
  InputNode root = InputNode::parse("a: 1", "test.yaml");
  EXPECT_THAT(refusal([&] { root.set("b={x: 1},{x: 2}"); }), HasSubstr("--set b="));
}

}  // namespace pairinv
