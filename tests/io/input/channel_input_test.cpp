#include <boost/math/special_functions/bessel.hpp>

#include <boost/algorithm/string/replace.hpp>

#include "io/input/potential_section.h"
#include "io/tables/grid_file.h"
#include "support.h"

namespace pairinv {
namespace {

double dimple(double x, double y) { return 1 - 0.5 * std::exp(-x * x - 2 * y * y); }

/// `row` formats x, y and the value.
std::string plane(const std::string& row, int first_x = -40, int first_y = -40) {
  std::string text;
  for (int j = 40; j >= first_y; --j) {
    for (int i = first_x; i <= 40; ++i)
      text += fmt::format(fmt::runtime(row), 0.1 * i, 0.1 * j, dimple(0.1 * i, 0.1 * j));
  }
  return text;
}

Settings with_grid(const std::string& text, const std::string& options = "", int dimension = 2) {
  const Scratch scratch;
  scratch.write("g.dat", text);
  return settings_from(
      fmt::format("system: {{dimension: {}, density: 0.3}}\ntarget: {{g2: {{file: g.dat{}}}}}",
                  dimension, options),
      Purpose::invert, scratch.path);
}

}  // namespace

TEST(GridFile, EveryLayoutGivesTheHarmonicsOfTheClosedForm) {
  std::string degrees = "# R Theta g2\n";
  for (int i = 0; i < 80 * 36; ++i) {
    const int ring = i / 36;
    const double r = 0.05 * ring;
    const int angle = 10 * (i % 36) - 180;
    degrees += fmt::format("{} {} {}\n", r, angle,
                           dimple(r * std::cos(angle * pi / 180), r * std::sin(angle * pi / 180)));
  }
  for (const std::string& text :
       {plane("{:.1f} {:.1f} {}\n"), "x,y,g\r\n" + plane("{:.1f},{:.1f},{}\r\n", 0),
        plane("{:.1f}\t{:.1f}\t{}\t1e-5\n", -40, 0), degrees,
        "G2 Y X\n" + plane("{2} {1:.1f} {0:.1f}\n")}) {
    const Settings settings = with_grid(text);
    ASSERT_GE(settings.channels.size(), 2);
    EXPECT_EQ(settings.channels.harmonics[1].name, "cos2");
    const RadialTable& table = settings.experiments[0].targets[1].g2;
    for (std::size_t i = 3; i < table.x.size(); i += 4) {
      const double squared = square(table.x[i]);
      EXPECT_NEAR(table.y[i], -std::exp(-1.5 * squared) * boost::math::cyl_bessel_i(1, squared / 2),
                  3e-4)
          << table.x[i];
    }
  }
}

TEST(GridFile, FaultsAreNamed) {
  const std::string sound = plane("{:.1f} {:.1f} {}\n");
  EXPECT_THAT(refusal([&] { with_grid(sound, "", 3); }), HasSubstr("needs 3 coordinates"));
  EXPECT_THAT(refusal([&] { with_grid(sound + "0.0 0.5 7\n"); }),
              HasSubstr("g.dat:6562: this node has another value"));
  EXPECT_THAT(refusal([&] { with_grid(sound + "0.123 0.5 1\n"); }), HasSubstr("even steps"));
  EXPECT_THAT(refusal([&] { with_grid(sound, ", grid: polar"); }), HasSubstr("negative radius"));
  EXPECT_THAT(refusal([&] { with_grid(plane("{:.1f} {:.1f} {}\n", 0, 0)); }),
              HasSubstr("half of all directions"));
  EXPECT_THAT(refusal([&] { with_grid("\x89HDF\r\n\x1a\n but no more"); }), HasSubstr("damaged"));
}

TEST(ChannelInput, FaultsAreNamed) {
  const std::string system = "system: {dimension: 2, density: 0.5, species: {A: 0.5, B: 0.5}}\n";
  const std::string single = "system: {dimension: 2, density: 0.5}\ntarget: {model: cloaked_url";

  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"system: {dimension: 2, density: 1, species: {A: 0.5, B: 0.6}}", "sum to 1.1"},
           {"system: {dimension: 2, density: 1, species: {../A: 0.5, B: 0.5}}",
            "cannot name a species"},
           {"system: {dimension: 2, density: 1, species: {Co: 0.5, CO: 0.5}}", "apart from case"},
           {"system: {dimension: 2, density: 1, particles: 50, species: {A: 0.99, B: 0.01}}",
            "fewer than two particles of B"},
           {system + "target: {g2: {A-B: x}}", "target.g2.A-A is missing"},
           {system + "target: {g2: {A-C: x}}", "unknown key"},
           {system + "target: {structure_factor: {A-A: x}}", "target.convention is missing"},
           {system + "potential: {A-B: {cutoff: 2}, B-A: {cutoff: 2}}", "same pair"},
           {system + "potential: {A-B: {fixed: true, terms: [{form: power_law}]}}",
            "epsilon is missing"},
           {system + "potential: {A-B: {terms: [{form: long_range}]}}", "give system.charges"},
           {single + "}\nanisotropy: {order: 3}", "must be even"},
           {single + "}\nanisotropy: true\noptimizer: {method: ibi}", "need the default optimizer"},
           {single + "}\npotential: {angular: [{harmonic: Y20}]}", "no harmonic of 2D"},
           {single + "}\npotential: {angular: [{harmonic: cos2}, {harmonic: {cos2: 1, sin2: 1}}]}",
            "orthogonal"},
           {single + "}\npotential: {ellipsoid: [[1, 2], [2, 1]]}", "positive eigenvalues"},
           {single + ", pressure_bar: 1}", "needs a `units` section"}}) {
    const std::string& yaml = text;
    EXPECT_THAT(refusal([&] { settings_from(yaml, Purpose::invert); }), HasSubstr(message));
  }
}

TEST(ChannelInput, TheTwoConventionsGiveOneTarget) {
  const Scratch scratch;
  const std::array<std::array<double, 2>, 3> limits_and_shares{{{1, 0.8}, {0, 0.4}, {1, 0.2}}};
  for (std::size_t pair = 0; pair < 3; ++pair) {
    std::string text;
    for (int i = 1; i < 200; ++i)
      text += fmt::format("{} {}\n", 0.1 * i,
                          limits_and_shares.at(pair)[0] -
                              limits_and_shares.at(pair)[1] * 0.5 * std::exp(-0.01 * i * i));
    scratch.write(std::to_string(pair), text);
  }
  const auto read = [&](const std::string& convention) {
    return settings_from(
        "system: {dimension: 3, density: 0.2, species: {A: 0.8, B: 0.2}}\n"
        "target: {structure_factor: {A-A: 0, B-A: 1, B-B: 2}, convention: " +
            convention + "}",
        Purpose::invert, scratch.path);
  };
  const Settings settings = read("ashcroft-langreth");
  for (const Target& target : settings.experiments[0].targets)
    EXPECT_NEAR(target.structure_factor.y[9], 1 - 0.5 / std::numbers::e, 1e-12);
  EXPECT_THAT(refusal([&] { read("faber-ziman"); }), HasSubstr("check target.convention"));
}

TEST(ChannelInput, APotentialIsWrittenAsItIsRead) {
  const std::string system = "system: {dimension: 3, density: 0.1, species: {1: 0.5, NO: 0.5}}\n";
  const std::string terms = "terms: [{form: power_law, epsilon: 2, exponent: 9}]";
  const auto written = [&](const std::string& section) {
    const Settings settings = settings_from(system + section);
    return potential_to_yaml(settings.channels, 3, settings.potentials);
  };
  const std::string once = written(fmt::format(
      "potential: {{cutoff: 2, ellipsoid: [1, 2, 0.5], 1-1: {{{0}}}, NO-NO: {{terms: []}}, "
      "NO-1: {{{0}, angular: [{{harmonic: {{Y40: 0.6, Y44c: 0.8}}, cutoff: 1.5, {0}}}]}}}}",
      terms));
  EXPECT_THAT(once, HasSubstr("Y44c: 0.8"));
  EXPECT_EQ(written("potential:\n  " + boost::replace_all_copy(once, "\n", "\n  ")), once);
}

}  // namespace pairinv
