#include "io/tables/distribution_table.h"

#include "model/bonded.h"
#include "support.h"

namespace pairinv {
namespace {

double bent_density(double angle) { return std::exp(-square((angle - 110) / 15)); }

/// Of 90 bins, whose centres `line` writes.
std::string angle_rows(const std::function<std::string(double)>& line) {
  std::string text;
  for (int i = 0; i < 90; ++i) text += line(2 * i + 1) + "\n";
  return text;
}

RadialTable angles_from(const std::string& text, DistributionOptions options = {}) {
  options.coordinate = Coordinate::angle;
  options.links = {"1-2-3"};
  std::vector<std::string> notes;
  return read_distribution_table(parse_table(text, "angles"), options, {}, notes);
}

void expect_bent(const RadialTable& table) {
  ASSERT_EQ(table.x.size(), 90);
  for (int i = 0; i < 90; ++i) {
    EXPECT_NEAR(table.x[i], 2 * i + 1, 1e-6);
    EXPECT_NEAR(table.y[i] / table.y[55], bent_density(2 * i + 1) / bent_density(111), 1e-6);
  }
}

TEST(DistributionTable, GivesTheSameForEachProgram) {
  const std::string plain =
      angle_rows([](double x) { return fmt::format("{} {}", x, bent_density(x)); });
  expect_bent(angles_from(plain));
  expect_bent(angles_from(
      angle_rows([](double x) { return fmt::format("{} {} i", x * degree, bent_density(x)); })));
  expect_bent(angles_from(
      angle_rows([](double x) { return fmt::format("{};{}", x - 1, 50 * bent_density(x)); })));
  expect_bent(angles_from("density,angle\n" + angle_rows([](double x) {
                            return fmt::format("{},{}", bent_density(x), x);
                          })));
  const std::string block = "1000 90 500 0 60 170\n" + angle_rows([](double x) {
                              return fmt::format("{} {} 7 {}", (x + 1) / 2, x, bent_density(x));
                            });
  expect_bent(angles_from("# Histogrammed data for fix h\n# Bin Coord Count Count/Total\n" + block +
                          block));
  const auto section = [](const std::string& keys, const std::string& rows) {
    return "\n&RDF\nName=one\n" + keys + "\n&Table\n" + rows + "&EndTable\n&ENDRDF\n";
  };
  const std::string level = angle_rows([](double x) { return fmt::format("{} 1", x); });
  const std::string angle =
      "Type=A\nMin=  0.0000\nMax=180.0000\nNPoints=90\nMolType=M\nBondnumber=2\nNTriplets=2\n";
  expect_bent(angles_from(
      "&General\nNTypes=2\nTypes = A, B\nN_NB=1\nNAngleBondsExclude=M:1\n&EndGeneral\n" +
      section("Type=NB\nAtomTypes=A, B", level) + section(angle + "Triplets=2-3-4, 4-5-6", level) +
      section(angle + "Triplets=1-2-3, 3-4-5", plain)));
  expect_bent(angles_from(angle_rows([](double x) {
                            return fmt::format("{} {}", x, bent_density(x) / std::sin(x * degree));
                          }),
                          {.lacks_jacobian = true}));
}

TEST(DistributionTable, RefusesWhatNoAngleCanHave) {
  const auto fault = [](const std::function<std::string(double)>& line) {
    return refusal([&] { angles_from(angle_rows(line)); });
  };
  EXPECT_THAT(fault([](double x) { return fmt::format("{} 1", 2 * x - 180); }),
              HasSubstr("no angle can be"));
  EXPECT_THAT(fault([](double x) { return fmt::format("{} {}", x, std::cos(x * degree)); }),
              HasSubstr("negative"));
  EXPECT_THAT(fault([](double x) { return fmt::format("{} 1 2", x); }), HasSubstr("third column"));
}

}  // namespace
}  // namespace pairinv
