#include "io/input/target_file.h"

#include "support.h"

namespace pairinv {
namespace {

std::variant<TargetTable, VectorGrid> read_target_text(const std::string& text, int dimension,
                                                       const TableOptions& options = {}) {
  std::vector<std::string> notes;
  return TargetFile(Scratch().write("g.dat", text)).read(options, {dimension, 1, 1, 0}, {}, notes);
}

/// A hundred rows; {0} counts them, {1} is its tens and {2} its units.
std::string hundred_rows(const std::string& pattern) {
  std::string text;
  for (int i = 0; i < 100; ++i)
    text += fmt::format(fmt::runtime(pattern), i, i / 10, i % 10) + "\n";
  return text;
}

}  // namespace

TEST(TargetFile, TellsAGridFromATableWithErrors) {
  const auto table = std::get<TargetTable>(read_target_text(hundred_rows("{0} 1.{1} 0.0{2}"), 2));
  EXPECT_EQ(table.error.size(), 100);
  const auto grid = std::get<VectorGrid>(read_target_text(hundred_rows("{1} {2} {0}"), 2));
  EXPECT_EQ(grid.values[grid.node_at({3, 7, 0})], 37);
}

TEST(TargetFile, FindsAGridBehindAnIndexAndBlocksThatAreNone) {
  const auto grid =
      std::get<VectorGrid>(read_target_text(",x,y,g\n" + hundred_rows("{0},{1},{2},{1}.{2}"), 2));
  EXPECT_EQ(grid.values[grid.node_at({3, 7, 0})], 3.7);
  const auto blocks =
      std::get<TargetTable>(read_target_text("frame r g\n" + hundred_rows("{1} {2}.5 1.{2}"), 2));
  EXPECT_EQ(std::pair(blocks.x.back(), blocks.y.back()), std::pair(9.5, 1.9));
}

TEST(TargetFile, AFarWavenumberIsNotSoughtAmongTheModesOfABox) {
  const Scratch folder;
  folder.write("s.dat", "1 0.1\n2 0.2\n3 0.4\n4 0.7\n5 1\n6 1\n7 1\n1e6 1\n");
  const Settings settings = settings_from(
      "system: {dimension: 3, density: 1}\ntarget: {structure_factor: s.dat, diagnose: false}",
      Purpose::invert, folder.path);
  EXPECT_FALSE(settings.experiments[0].targets[0].structure_factor.averaged);
}

TEST(TargetFile, RefusesAGridOnALineAndADatasetOfAText) {
  const std::string grid = hundred_rows("{1} {2} {0}");
  EXPECT_THAT(refusal([&] { read_target_text(grid, 1); }), HasSubstr("system.dimension is 1"));
  TableOptions options;
  options.dataset = "g2";
  EXPECT_THAT(refusal([&] { read_target_text(grid, 2, options); }), HasSubstr("no HDF5 file"));
}

}  // namespace pairinv
