#include "data/comparison/scattering_lengths.h"
#include "support.h"

namespace pairinv {
namespace {

struct TotalInput : ::testing::Test {
  /// A pattern on the scale of the self-scattering.
  static double pattern(double k) {
    return -0.8 * std::exp(-k * k / 4) + 0.2 * std::sin(3 * k) * std::exp(-k / 3);
  }

  [[nodiscard]] TotalScattering read(const std::string& keys, double factor,
                                     double level = 0) const {
    std::string text;
    for (int i = 1; i <= 300; ++i)
      text += fmt::format("{} {:.12g}\n", 0.05 * i, level + factor * pattern(0.05 * i));
    scratch.write("f.dat", text);
    return settings_from(
               "units: {length: angstrom}\nsystem: {dimension: 3, density: 0.03, temperature: "
               "1000, "
               "species: {Li: 0.5, Cl: 0.5}}\ntarget: {total_scattering: [{file: f.dat, " +
                   keys + "}]}",
               Purpose::invert, scratch.path)
        .experiments[0]
        .totals[0];
  }

  /// Of the first species, at k = 0.
  [[nodiscard]] double first_length(const std::string& system, const std::string& keys) const {
    static_cast<void>(read("radiation: neutron", 0.4));
    return settings_from(
               "units: {length: angstrom}\nsystem: {dimension: 3, density: 0.03, temperature: "
               "1000, " +
                   system + "}\ntarget: {diagnose: false, total_scattering: [{file: f.dat, " +
                   keys + "}]}",
               Purpose::invert, scratch.path)
        .experiments[0]
        .totals[0]
        .lengths[0](0);
  }

  Scratch scratch;
};

}  // namespace

TEST_F(TotalInput, TheThreeNormalisationsGiveOneTable) {
  const double mean_square = (square(-0.19) + square(0.9577)) / 2;
  const double squared_mean = square((-0.19 + 0.9577) / 2);
  for (const TotalScattering& total :
       {read("radiation: neutron", mean_square),
        read("radiation: neutron, normalisation: mean-square", 1),
        read("radiation: neutron, normalisation: mean-square", 1, 1),
        read("radiation: neutron, normalisation: squared-mean", mean_square / squared_mean)}) {
    EXPECT_NEAR(total.table.y[9], 1 + pattern(0.5), 1e-9);
  }
}

TEST_F(TotalInput, LengthsAreNumbersNamesOrMixtures) {
  const TotalScattering total =
      read("radiation: neutron, lengths: {Li: 2, Cl: {35Cl: 0.25, 37Cl: 0.75}}", 0.1);
  EXPECT_DOUBLE_EQ(total.lengths[0](1), 0.2);
  EXPECT_DOUBLE_EQ(total.lengths[1](1), 0.25 * 1.165 + 0.75 * 0.308);
}

TEST_F(TotalInput, IonsScatterXRaysByTheirElectrons) {
  const std::string atoms = "species: {Na: 0.5, Cl: 0.5}";
  const std::string ions = atoms + ", charges: {Na: 1, Cl: -1}";
  EXPECT_NEAR(first_length(atoms, "radiation: xray"), 11, 0.02);
  EXPECT_NEAR(first_length(ions, "radiation: xray"), 10, 0.02);
  EXPECT_NEAR(first_length(ions, "radiation: xray, lengths: {Na: Na0+}"), 11, 0.02);
  EXPECT_NEAR(first_length(atoms, "radiation: xray, lengths: {Na: O2-}"), 10, 0.02);
  EXPECT_DOUBLE_EQ(first_length(ions, "radiation: neutron, lengths: {Na: Na+}"), 0.363);
}

TEST_F(TotalInput, ALetterIsAnElementOnlyAmongElements) {
  EXPECT_DOUBLE_EQ(first_length("species: {B: 0.4, O: 0.6}", "radiation: neutron"), 0.53);
  for (const std::string other : {"A", "C"}) {
    EXPECT_THAT(
        refusal([&] {
          static_cast<void>(first_length("species: {B: 0.5, " + other + ": 0.5}",
                                         "radiation: neutron, lengths: {" + other + ": 5}"));
        }),
        HasSubstr("B may be a mere label"));
  }
}

TEST_F(TotalInput, PdfgetxSaysThatItsPatternsAreNormalised) {
  std::string text = "#### start data\n#L Q S(Q)\n";
  for (int i = 1; i <= 300; ++i) text += fmt::format("{} {}\n", 0.05 * i, 1 + pattern(0.05 * i));
  scratch.write("f.sq", text);
  const Settings settings = settings_from(
      "units: {length: angstrom}\nsystem: {dimension: 3, density: 0.03, temperature: 85}\n"
      "target: {total_scattering: [{file: f.sq, radiation: xray, lengths: Ar}]}",
      Purpose::invert, scratch.path);
  EXPECT_NEAR(settings.experiments[0].totals[0].table.y[9], 1 + pattern(0.5), 1e-9);
}

TEST_F(TotalInput, AMeanLengthOfZeroIsNeverDividedBy) {
  const std::string null = "radiation: neutron, lengths: {Li: -3, Cl: 3}";
  EXPECT_NEAR(read(null, 0.09).table.y[9], 1 + pattern(0.5), 1e-9);
  EXPECT_THAT(refusal([&] { static_cast<void>(read(null + ", normalisation: squared-mean", 1)); }),
              HasSubstr("cannot have been divided"));
}

TEST_F(TotalInput, MistakesAreNamed) {
  const auto message = [&](const std::string& keys, double factor, double level = 0) {
    return refusal([&] { static_cast<void>(read(keys, factor, level)); });
  };
  EXPECT_THAT(message("radiation: neutron", 0.4, 0.48), HasSubstr("subtract the self-scattering"));
  EXPECT_THAT(
      message("radiation: neutron", 3),
      HasSubstr("If `lengths` is right, it passes all checks with `normalisation: squared-mean`"));
  EXPECT_THAT(message("radiation: neutron, unit: nm", 0.4), HasSubstr("check `unit`"));
  EXPECT_THAT(message("radiation: neutron, lengths: {Cl: CL}", 0.4),
              HasSubstr("no element or isotope"));
  EXPECT_THAT(message("radiation: neutron, lengths: {Li: 0, Cl: 0}", 0.4),
              HasSubstr("every scattering length"));
  EXPECT_THAT(message("lengths: {Li: 1}", 0.4), HasSubstr("radiation"));
}

TEST(ScatteringLengths, AgreeWithTheTables) {
  const auto of = [](const char* name, Radiation radiation, double k) {
    return scattering_length(name, radiation).value_or([](double) { return unset; })(k);
  };
  // The electrons of the atom, and Waasmaier and Kirfel's own fit at sin θ / λ = 0.5.
  EXPECT_NEAR(of("Si", Radiation::xray, 0), 14, 0.01);
  EXPECT_NEAR(of("O", Radiation::xray, 2 * pi), 2.338, 0.01);
  EXPECT_DOUBLE_EQ(of("37Cl", Radiation::xray, 3), of("Cl", Radiation::xray, 3));
  // Natural abundances give the natural length.
  EXPECT_NEAR(
      0.7577 * of("35Cl", Radiation::neutron, 0) + 0.2423 * of("37Cl", Radiation::neutron, 0),
      of("Cl", Radiation::neutron, 0), 0.001);
  EXPECT_DOUBLE_EQ(of("2H", Radiation::neutron, 0), of("D", Radiation::neutron, 0));
  EXPECT_DOUBLE_EQ(of("13C", Radiation::neutron, 0), 0.6542);
  EXPECT_TRUE(std::isnan(of("Carbon", Radiation::neutron, 0)));
}

TEST(ScatteringLengths, IonsAgreeWithTheInternationalTables) {
  const auto of = [](const char* name, double charge, double k) {
    return scattering_length(name, Radiation::xray, charge).value_or([](double) {
      return unset;
    })(k);
  };
  // The neutral atoms have 10.10, 15.82 and 7.51.
  EXPECT_NEAR(of("Na", 1, 1), 9.709, 0.01 * 9.709);
  EXPECT_NEAR(of("Cl", -1, 1), 16.436, 0.01 * 16.436);
  EXPECT_NEAR(of("O", -2, 1), 9.118, 0.01 * 9.118);
  EXPECT_NEAR(of("H", 1, 2), 0, 0.005);
  EXPECT_TRUE(std::isnan(of("Na", 50, 0)));
}

}  // namespace pairinv
