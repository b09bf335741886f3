#include "io/input/identity.h"
#include "liquid/hard_rods.h"
#include "support.h"

namespace pairinv {
namespace {

struct CalibrationInput : ::testing::Test {
  CalibrationInput() {
    write("sk.dat", tabulate(rods_structure, 0.05, 600));
    write("g2.dat", tabulate(rods_g2, 0.04, 500));
    write("gr.dat", tabulate([](double r) { return rods_transform(r, 25); }, 0.04, 500));
  }
  void write(const std::string& name, const RadialTable& table) const {
    std::string text;
    for (std::size_t i = 0; i < table.x.size(); ++i)
      text += fmt::format("{:.4f} {:.6f}\n", table.x[i], table.y[i]);
    scratch.write(name, text);
  }
  [[nodiscard]] CheckedInput input(const std::string& target) const {
    const std::string yaml = "system: {dimension: 1, density: 0.5}\ntarget: {" + target + "}";
    return read_input(InputNode::parse(yaml, "test.yaml"), scratch.path / "test.yaml",
                      Purpose::invert);
  }
  [[nodiscard]] Target read(const std::string& target) const {
    return input(target).settings.experiments[0].targets[0];
  }

  Scratch scratch;
};

TEST_F(CalibrationInput, AStatedShiftAndPlateauAreTakenOut) {
  RadialTable spoiled = tabulate([](double r) { return 1.002 * rods_g2(r); }, 0.04, 500, true);
  for (double& r : spoiled.x) r += 0.02;
  write("edges.dat", spoiled);
  EXPECT_FALSE(read("g2: edges.dat").g2.averaged);
  const RadialTable g2 =
      read("g2: {file: edges.dat, calibration: {shift: -0.02, plateau: 1.002}}").g2;
  EXPECT_TRUE(g2.averaged);
  EXPECT_NEAR(g2.x[30], 1.22, 1e-9);
  EXPECT_NEAR(g2.y[30], rods_g2(1.22), 1e-5);
}

TEST_F(CalibrationInput, FlawsAreEstimatedUnlessTheDataAreExactOrSimulated) {
  EXPECT_TRUE(read("structure_factor: sk.dat").structure_calibration.is_estimated);
  for (const std::string other : {"calibration: none", "particles: 500"}) {
    EXPECT_FALSE(read("structure_factor: sk.dat, " + other).structure_calibration.is_estimated);
    EXPECT_FALSE(read("g2: gr.dat, " + other).transform);
  }
  EXPECT_TRUE(read("g2: gr.dat").transform);
  EXPECT_THAT(joined(input("g2: gr.dat, structure_factor: sk.dat").notes),
              HasSubstr("only S is fitted"));
  EXPECT_FALSE(read("g2: g2.dat").transform);
}

TEST_F(CalibrationInput, TakesValuesAndBounds) {
  const Target target = read(
      "structure_factor: {file: sk.dat, calibration: {scale: [0.94, 1], resolution: 0.05, "
      "k_max: 20}}");
  const Calibration& stated = target.structure_calibration;
  EXPECT_DOUBLE_EQ(stated.scale.value_or(Stated{}).value, 0.97);
  EXPECT_NEAR(stated.scale.value_or(Stated{}).error, 0.01732, 1e-5);
  EXPECT_EQ(stated.resolution.value_or(Stated{0, 1}).error, 0);
  EXPECT_FALSE(stated.background);
  EXPECT_NEAR(target.structure_factor.x.back(), 20, 0.05);
}

TEST_F(CalibrationInput, NamesWhatIsWrong) {
  for (const auto& [calibration, cause] : {std::pair{"{scale: [1.1, 0.9]}", "lower bound first"},
                                           {"{scale: [1]}", "a number, or [from, to]"},
                                           {"{scale: 98}", "between 0.5 and 2"},
                                           {"{resolution: -0.1}", "between 0 and"},
                                           {"{k_max: 0.1}", "almost none of S"},
                                           {"{backgruond: 0}", "backgruond"},
                                           {"none", "calibration"}}) {
    const std::string target =
        fmt::format("structure_factor: {{file: sk.dat, calibration: {}}}", calibration);
    EXPECT_THAT(refusal([&] { static_cast<void>(read(target)); }), HasSubstr(cause));
  }
  EXPECT_THAT(
      refusal([&] { static_cast<void>(read("g2: {file: g2.dat, calibration: {scale: 1}}")); }),
      HasSubstr("give its `k_max` too"));
}

TEST_F(CalibrationInput, IsPartOfWhatAResumedRunMustKeep) {
  const auto identity = [&](const std::string& scale) {
    return identity_of(
        input("structure_factor: {file: sk.dat, calibration: {scale: " + scale + "}}"), 3);
  };
  EXPECT_NE(identity("1"), identity("0.98"));
}

}  // namespace
}  // namespace pairinv
