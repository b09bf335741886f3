#include "io/tables/target_table.h"

#include <boost/algorithm/string.hpp>

#include "io/tables/potential_table.h"
#include "support.h"

namespace pairinv {
namespace {

const Units angstroms{"angstrom", "K"};

RadialTable read_table(const fs::path& path, const TableOptions& options = {}) {
  std::vector<std::string> notes;
  return read_target_table(read_numeric_table(path), options, {3, 0.02, 1, 0}, angstroms, notes);
}

RadialTable read_table_text(const std::string& text, const TableOptions& options = {}) {
  return read_table(Scratch().write("g.dat", text), options);
}

/// Rows 1 to 10; {0} is the row number, {1} that less a half, and {2} a tenth of it.
std::string ten_rows(const std::string& pattern) {
  std::string text;
  for (int i = 1; i <= 10; ++i)
    text += fmt::format(fmt::runtime(pattern), i, i - 0.5, i / 10.0) + "\n";
  return text;
}

TableOptions structure_options(std::vector<int> columns = {}) {
  TableOptions options;
  options.is_structure_factor = true;
  options.columns = std::move(columns);
  return options;
}

/// The table in a style drawn at random from those in which people save files.
std::string saved_somehow(const RadialTable& table, std::mt19937& random) {
  const auto pick = [&](std::initializer_list<const char*> choices) -> std::string {
    return choices.begin()[random() % choices.size()];
  };
  const std::string separator = pick({" ", "   ", "\t", ",", ", ", ";"});
  const bool comma = separator.find(',') == std::string::npos && random() % 3 == 0;
  const std::string style = pick({"{}", "{:.17e}", "{:.17E}", "{:+}"});
  const bool fortran = random() % 2 == 0;
  const std::string newline = pick({"\n", "\r\n", "\r"});
  const bool has_header = random() % 2 == 0;
  const bool has_label = random() % 4 == 0;
  const bool has_index = has_header && random() % 4 == 0;
  std::vector<std::string> rows;
  for (std::size_t i = 0; i < table.x.size(); ++i) {
    std::vector<std::string> fields;
    for (const double value : {table.x[i], table.y[i], table.error[i]}) {
      fields.push_back(fmt::format(fmt::runtime(style), value));
      if (fortran) boost::replace_all(fields.back(), "E", "D");
      if (comma) boost::replace_all(fields.back(), ".", ",");
    }
    if (has_label) fields.emplace_back("Ar");
    if (has_index) fields.insert(fields.begin(), std::to_string(i));
    rows.push_back(boost::join(fields, separator) + (random() % 9 == 0 ? newline : ""));
  }
  if (random() % 3 == 0) std::ranges::shuffle(rows, random);
  const std::string text =
      pick({"", "Argon at 85 K", "# run 3", "20"}) + newline +
      (has_header
           ? "r" + separator + "g(r)" + separator + "error" + (has_label ? separator + "name" : "")
           : "") +
      newline + boost::join(rows, newline) + (random() % 2 == 0 ? newline : "");
  const std::string mark = pick({"", "\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF"});
  if (mark.size() != 2) return mark + text;
  std::string wide = mark;
  for (const char letter : text)
    wide += mark[0] == '\xFF' ? std::string{letter, 0} : std::string{0, letter};
  return wide;
}

}  // namespace

TEST(TargetTable, ReadsTheSameHoweverItWasSaved) {
  for (unsigned seed = 0; seed < 400; ++seed) {
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> uniform(0.01, 2);
    RadialTable table;
    for (int i = 0; i < 20; ++i) {
      table.x.push_back(2 * i + uniform(random));
      table.y.push_back(uniform(random));
      table.error.push_back(uniform(random) / 100);
    }
    const RadialTable read = read_table_text(saved_somehow(table, random));
    ASSERT_EQ(std::tie(read.x, read.y, read.error), std::tie(table.x, table.y, table.error))
        << seed;
  }
}

TEST(TargetTable, ADamagedFileIsReadInOrderOrRefusedByName) {
  int refused = 0;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    std::mt19937 random(seed);
    std::string text = seed % 2 == 0 ? ten_rows("{1} {2}") : "0 10\n" + ten_rows("{0} {1} {2} 0");
    for (int i = 0; i < 3; ++i) text[random() % text.size()] = " \n,;-e.x09\xFF"[random() % 11];
    const std::string message =
        refusal([&] { EXPECT_TRUE(std::ranges::is_sorted(read_table_text(text).x)) << text; });
    if (message == "(not refused)") continue;
    EXPECT_THAT(message, HasSubstr("g.dat"));
    ++refused;
  }
  EXPECT_GT(refused, 500);
}

TEST(TargetTable, NamesTheCauseAndTheLine) {
  const std::string rows = ten_rows("{1} {2}");
  const auto message = [](const std::string& text) {
    return refusal([&] { read_table_text(text); });
  };
  EXPECT_THAT(message(rows + "11 oops\n12 1\n"), HasSubstr("g.dat:11: \"11 oops\" is not a row"));
  EXPECT_THAT(message(rows + ten_rows("{1} {0}")), HasSubstr("g.dat:11: here begins the second"));
  EXPECT_THAT(message(ten_rows("{1} 0")), HasSubstr("column 2 is empty"));
  EXPECT_THAT(message(ten_rows("{1} {2} {0} {0} {2}")), HasSubstr("which of its 5 columns"));
  EXPECT_THAT(message("#### start data\nG\n1 2 3 4 5 6 7 8 9\n"), HasSubstr("only .gr"));
  EXPECT_THAT(message("1 2\n3 4\n"), HasSubstr("only 2 usable rows"));
  EXPECT_THAT(message(std::string("PK\3\4\0\0", 6)), HasSubstr("a spreadsheet"));
  EXPECT_THAT(message(std::string("\1\2\3\4\0\0", 6)), HasSubstr("not a text file"));
}

TEST(TargetTable, FollowsAHeaderInAnyOrderAndNoticesASpoiltFirstRow) {
  const RadialTable table = read_table_text("error,g,r\n" + ten_rows("0.01,{2},{0}"));
  EXPECT_EQ(std::tuple(table.x[2], table.y[2], table.error[2]), std::tuple(3, 0.3, 0.01));
  EXPECT_THAT(
      refusal([] { read_table_text("r,g,error\noops,0.1,0.01\n" + ten_rows("{0},{2},0.01")); }),
      HasSubstr("g.dat:2:"));
}

TEST(TargetTable, ConvertsEveryKindOfFunction) {
  TableOptions options;
  options.quantity = Quantity::h;
  EXPECT_DOUBLE_EQ(read_table_text(ten_rows("{1} {2}"), options).y[1], 1.2);
  options.quantity = Quantity::shells;
  EXPECT_DOUBLE_EQ(read_table_text(ten_rows("{1} {2}"), options).y[1],
                   0.2 / (4 * pi * 0.02 * 1.5 * 1.5));
  options.quantity = Quantity::reduced_pdf;
  EXPECT_DOUBLE_EQ(read_table_text(ten_rows("{1} {2}"), options).y[1],
                   1 + 0.2 / (4 * pi * 0.02 * 1.5));
  options = structure_options();
  options.quantity = Quantity::f;
  options.scale = 2;
  options.length_unit = "nm";
  const RadialTable structure = read_table_text(ten_rows("{1} {2}"), options);
  EXPECT_DOUBLE_EQ(structure.x[1], 0.15);
  EXPECT_DOUBLE_EQ(structure.y[1], 1.1);
}

TEST(TargetTable, RecognisesGmxAndVotca) {
  std::string gmx = "# gmx rdf\n@    xaxis  label \"r (nm)\"\n@TYPE xy\n";
  for (int i = 0; i <= 40; ++i) gmx += fmt::format("{:.3f} {}\n", 0.0005 * i, i);
  EXPECT_NEAR(read_table_text(gmx).x[3], 0.015, 1e-12);

  const RadialTable votca = read_table_text("0 nan 0 u\n" + ten_rows("{2} {0} 0.01 i"));
  EXPECT_NEAR(votca.x[0], 1, 1e-12);
  EXPECT_EQ(votca.error, std::vector(10, 0.01));
}

TEST(TargetTable, ATitleIsOnlyATitle) {
  std::string rows;
  for (int i = 1; i <= 20; ++i) rows += fmt::format("{} {} 0.01\n", (i - 0.5) / 2, i / 10.0);
  const RadialTable plain = read_table_text(rows);
  for (const char* title : {"400 144 argon", "85 0.02", "85 0.02 1 2", "from Gudrun run.mint01",
                            "# xaxis is r", "r in nm", "&RDF", "400", ""}) {
    const RadialTable rdfdat = read_table_text(fmt::format("{}\n 1 20\nAr  Ar\n{}", title, rows));
    EXPECT_EQ(std::tie(rdfdat.x, rdfdat.y), std::tie(plain.x, plain.y)) << title;
    // Above a plain table, these two mean what they say.
    if (title == std::string("r in nm") || title == std::string("&RDF")) continue;
    EXPECT_EQ(read_table_text(fmt::format("{}\n{}", title, rows)).x, plain.x) << title;
  }
}

TEST(TargetTable, FindsAPairWhateverItsSpeciesAreCalled) {
  TableOptions options;
  options.pair = {"OW_water", "HW"};
  const std::string rdfdat = "water\n2 10\nOW_waterOW_water\n" + ten_rows("{1} {0}") +
                             "OW_waterHW\n" + ten_rows("{1} {2}");
  EXPECT_EQ(read_table_text(rdfdat, options).y[1], 0.2);
  options.pair = {"Ge", "Se"};
  const RadialTable selenide =
      read_table_text("r Ge-Ge Ge-Se Se-Se\n" + ten_rows("{1} {0} {2} {2}"), options);
  EXPECT_EQ(selenide.y[1], 0.2);
  EXPECT_THAT(selenide.error, testing::IsEmpty());
}

TEST(TargetTable, RowsOutsideTheRangeNeedNotBeUsable) {
  const std::string text = "-3 0\n" + ten_rows("{1} {2}") + "11 inf\n";
  EXPECT_THAT(refusal([&] { read_table_text(text); }), HasSubstr("g.dat:1: a distance"));
  TableOptions options;
  options.to = 10;
  EXPECT_EQ(read_table_text(text, options).x.size(), 10);
}

TEST(PotentialTable, PassesOverAnIndex) {
  const PotentialTable table =
      read_potential_table(parse_table("LJ\nN 10 R 0.5 9.5\n\n" + ten_rows("{0} {1} {2} 0"), "v"));
  EXPECT_EQ(std::pair(table.r[1], table.v[1]), std::pair(1.5, 0.2));
}

TEST(PotentialTable, IsConvertedFromTheUnitsThatItStates) {
  const auto second_row = [](const std::string& header, const char* row = "{1} {2}") {
    const PotentialTable table = read_potential_table(
        read_numeric_table(Scratch().write("v", header + "\n" + ten_rows(row))),
        {"nm", "kJ/mol", 300});
    return std::vector{table.r[1] / 1.5, table.v[1] / 0.2};
  };
  const auto factors = [](double length, double energy) {
    return testing::Pointwise(testing::DoubleNear(1e-3), std::vector{length, energy});
  };
  EXPECT_THAT(second_row("# r v"), factors(1, 1));
  EXPECT_THAT(second_row("# r[angstrom] v[eV]"), factors(0.1, 96.485));
  EXPECT_THAT(second_row("r (pm),U(r) (kcal mol^-1)", "{1},{2}"), factors(0.001, 4.184));
  EXPECT_THAT(second_row("# r V(r)/kT"), factors(1, 2.494));
  EXPECT_THAT(second_row("# UNITS: real", "{0} {1} {2} 0"), factors(0.1, 4.184));
  EXPECT_THAT(second_row("# in angstrom and K; for kT = 1\n# r U F"), factors(0.1, 0.0083));
}

TEST(TargetTable, ReadsEveryPublicFile) {
  SKIP_WITHOUT_SHARED_DATA();
  const auto peak = [](const std::string& name, const TableOptions& options = {}) {
    const RadialTable table = read_table(shared_data / "public" / name, options);
    return table.x[std::ranges::max_element(table.y) - table.y.begin()];
  };
  const auto g2_options = [](std::vector<int> columns) {
    TableOptions options;
    options.columns = std::move(columns);
    return options;
  };
  EXPECT_NEAR(peak("argon/Yarnell_gr_Ar_1973.csv"), 3.68, 0.04);
  EXPECT_NEAR(peak("argon/Yarnell_Sq_Ar_1973.csv", structure_options()), 2.0, 0.03);
  EXPECT_NEAR(peak("neon/ne_42K_rdf.csv"), 3.1, 0.15);
  EXPECT_NEAR(peak("neon/ne_42K_sq.csv", structure_options()), 2.25, 0.15);
  EXPECT_NEAR(peak("water/Ambient_water_xray_data.txt"), 2.80, 0.015);
  EXPECT_NEAR(peak("water/Ambient_water_xray_data.txt", structure_options({1, 3})), 2.95, 0.15);
  EXPECT_NEAR(peak("kob-andersen/KABLJ_rdf_R1.200_T0.800_rumd3.dat", g2_options({1, 3})), 0.85,
              0.03);

  const fs::path formats = shared_data / "public" / "formats";
  EXPECT_THAT(refusal([&] { read_table(formats / "PEG-H2O-final.dat"); }),
              HasSubstr("holds 2 pairs"));
  EXPECT_EQ(read_table(formats / "PEG-H2O-final.dat", g2_options({2, 5})).y.back(), 1.00987);
  TableOptions neutrons = structure_options();
  EXPECT_THAT(refusal([&] { read_table(formats / "SLS18502-D2O.mint01", neutrons); }),
              HasSubstr("b^2"));
  neutrons.scale = 0.5;
  const RadialTable gudrun = read_table(formats / "SLS18502-D2O.mint01", neutrons);
  EXPECT_NEAR(gudrun.x.back(), 49.95, 1e-9);
  EXPECT_NEAR(gudrun.y.back(), 1 - 2 * 0.4841353e-3, 1e-12);
  // The highest rows of the two PDFgetX files, whose G is 14.3589 at 2.95 Å.
  TableOptions window = structure_options();
  window.from = 2;
  window.to = 6;
  EXPECT_EQ(peak("formats/LaB6_0p4mm_011_av10_monitor.sq", window), 5.27857);
  window = {};
  window.from = 2.945;
  window.scale = 1;
  EXPECT_NEAR(read_table(formats / "LaB6_0p4mm_011_av10_monitor.gr", window).y.front(),
              1 + 14.3589 / (4 * pi * 0.02 * 2.95), 1e-9);
}

}  // namespace pairinv
