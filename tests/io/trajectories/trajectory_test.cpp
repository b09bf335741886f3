#include "io/trajectories/trajectory.h"

#include <fmt/ranges.h>

#include "support.h"

namespace pairinv {
namespace {

struct Measured {
  explicit Measured(const fs::path& path, const TrajectoryOptions& options = {}) {
    std::vector<std::string> lines;
    error = refusal([&] { result = measure_trajectory({path}, options, lines); });
    notes = joined(lines);
  }
  [[nodiscard]] double peak() const {
    const RadialTable& g2 = result.targets[0].g2;
    return g2.x[std::ranges::max_element(g2.y) - g2.y.begin()];
  }
  TrajectoryStatistics result;
  std::string notes;
  std::string error;
};

/// One random frame in a tilted cell as extended XYZ and as .gro, with whole thousandths.
std::array<std::string, 2> random_frame(std::mt19937& random) {
  std::string xyz =
      "30\nenergy=-1 Properties=id:I:1:pos:R:3:species:S:1 Lattice=\"3 0 0 0.5 3.2 0 -0.7 0.4 "
      "3.4\"\n";
  std::string gro = random() % 2 == 0 ? "title\n   30\n" : "\n30\n";
  for (int i = 1; i <= 30; ++i) {
    const auto draw = [&] { return static_cast<double>(random() % 900000) / 1000 - 450; };
    const std::array at{draw(), draw(), draw()};
    const char* name = i % 3 == 0 ? "H" : "O";
    xyz += fmt::format("{} {:.3f} {}\n", i, fmt::join(at, "\t"), name);
    gro += fmt::format("{0:5}SOL  {1:>5}{0:5}{2:8.3f}\n", i, name, fmt::join(at, ""));
  }
  return {xyz, gro + "3 3.2 3.4 0 0 0.5 0 -0.7 0.4\n"};
}

/// Ten frames of 400 random points in a cube of side 8. Along z they fill `height`, about z = 0.
std::string layer_frames(double height, const char* periodic = "T T T") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform;
  std::string text;
  for (int frame = 0; frame < 10; ++frame) {
    text += fmt::format("400\nLattice=\"8 0 0 0 8 0 0 0 8\" pbc=\"{}\"\n", periodic);
    for (int i = 0; i < 400; ++i) {
      const std::array at{8 * uniform(random), 8 * uniform(random),
                          height * (uniform(random) - 0.5)};
      text += fmt::format("A {} {} {}\n", at[0], at[1],
                          at[2] < 0 && periodic[4] == 'T' ? at[2] + 8 : at[2]);
    }
  }
  return text;
}

}  // namespace

TEST(Trajectory, RefusesWhatIsNoBulkFluidAndReadsAMonolayerIn2D) {
  const auto measured = [](const std::string& text, int dimension, bool diagnose = true) {
    TrajectoryOptions options;
    options.dimension = dimension;
    options.diagnose = diagnose;
    return Measured(Scratch().write("a", text), options);
  };
  EXPECT_EQ(measured(layer_frames(8), 0).result.frames, 10);
  EXPECT_THAT(measured(layer_frames(8, "T T F"), 0).error, HasSubstr("not periodic along z"));
  EXPECT_THAT(measured(layer_frames(8), 2).error, HasSubstr("no monolayer"));
  EXPECT_THAT(measured(layer_frames(6), 0).error, HasSubstr("across z stays empty: a slab"));
  EXPECT_EQ(measured(layer_frames(6), 0, false).result.frames, 10);
  for (const char* periodic : {"T T T", "T T F"}) {
    EXPECT_THAT(measured(layer_frames(0.2, periodic), 0).error, HasSubstr("the dimension to 2"));
    EXPECT_DOUBLE_EQ(measured(layer_frames(0.2, periodic), 2).result.state.density, 400.0 / 64);
  }
}

TEST(Trajectory, XyzAndGroAgreeOnRandomFrames) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    std::mt19937 random(seed);
    std::array<std::string, 2> texts{seed % 2 == 0 ? "\xEF\xBB\xBF" : "", ""};
    for (int i = 0; i < 3; ++i) {
      const auto frame = random_frame(random);
      texts = {texts[0] + frame[0], texts[1] + frame[1]};
    }
    TrajectoryOptions oxygen;
    oxygen.types = {"O"};
    const Measured xyz(Scratch().write("a", texts[0] + "\n\n"), oxygen);
    const Measured gro(Scratch().write("b", texts[1]), oxygen);
    ASSERT_EQ(xyz.result.frames, 3) << xyz.error;
    ASSERT_EQ(gro.result.frames, 3) << gro.error;
    EXPECT_NEAR(gro.result.state.density, 20 / (3 * 3.2 * 3.4), 1e-12);
    EXPECT_EQ(xyz.result.targets[0].g2.y, gro.result.targets[0].g2.y);
    EXPECT_EQ(xyz.result.targets[0].structure_factor.y, gro.result.targets[0].structure_factor.y);
  }
}

TEST(Trajectory, AFileCutOffAnywhereKeepsItsWholeFrames) {
  std::mt19937 random(1);
  for (const std::string& frame : random_frame(random)) {
    for (std::size_t kept = 8; kept + 30 < frame.size(); kept += 23) {
      const Measured cut(Scratch().write("a", frame + frame.substr(0, kept)));
      EXPECT_EQ(cut.result.frames, 1) << cut.error;
      EXPECT_THAT(cut.notes, HasSubstr("cut off"));
    }
  }
}

TEST(Trajectory, NamesWhatIsWrong) {
  const auto message = [](const std::string& text) {
    return Measured(Scratch().write("a", text)).error;
  };
  EXPECT_THAT(message("2\nwater\nO 0 0 0\nO 1 1 1\n"), HasSubstr("a:4: this file gives no box"));
  EXPECT_THAT(message("2\nLattice=\"4 0 0 0 4 0 0 0 4\"\nO 0 nan 0\nO 1 1 1\n"),
              HasSubstr("a:3: expected a finite number"));
  EXPECT_THAT(message("2\nLattice=\"4 0 0 4 0 0 0 0 4\"\nO 0 0 0\nO 1 1 1\n"),
              HasSubstr("no volume"));
  EXPECT_THAT(message("99999999999\nLattice=\"4 0 0 0 4 0 0 0 4\"\nO 0 0 0\n"),
              HasSubstr("number of particles"));
  EXPECT_THAT(message("0.1 0.2\n0.3 0.4\n0.5 0.6\n"), HasSubstr("is not a LAMMPS dump"));
}

TEST(Trajectory, ReadsEveryPublicFile) {
  SKIP_WITHOUT_SHARED_DATA();
  const fs::path folder = shared_data / "public" / "trajectories";
  const Measured salt(folder / "nacl.lammpstrj");
  EXPECT_EQ(salt.result.frames, 5);
  EXPECT_THAT(salt.notes, HasSubstr("left out frame 1,"));
  EXPECT_NEAR(salt.peak(), 2.82, 0.06);
  const Measured water(folder / "Water_experimental.gro");
  EXPECT_NEAR(water.result.state.density, 901.0 / 27, 1e-9);
  EXPECT_NEAR(water.peak(), 0.28, 0.012);
  const Measured mixture(folder / "x0.5.xyz");
  EXPECT_NEAR(mixture.result.state.density, 0.8, 1e-9);
  EXPECT_THAT(mixture.notes, HasSubstr("H, He"));
  const Measured crystals(folder / "extended.xyz");
  EXPECT_EQ(crystals.result.frames, 3);
  EXPECT_THAT(crystals.notes, HasSubstr("varies from 8 to 192"));
}

}  // namespace pairinv
