#include "io/tables/header.h"

#include "io/tables/pair_names.h"
#include "support.h"

namespace pairinv {

TEST(Header, GivesTheUnitOfTheArgumentAndOfNothingElse) {
  using Case = std::tuple<const char*, bool, const char*>;
  for (const auto& [header, structure, unit] : {Case{"r (nm)  g", false, "nm"},
                                                {"# r/pm g(r)", false, "pm"},
                                                {"r_nm,g", false, "nm"},
                                                {"# r, Å; RDF", false, "Å"},
                                                {"r [µm]\tg", false, "um"},
                                                {"r g\nnm -", false, "nm"},
                                                {"# distances in Angstroms", false, "angstrom"},
                                                {"# units: bohr", false, "bohr"},
                                                {"q(1/nm) S", true, "nm"},
                                                {"Q (Å⁻¹), S(Q)", true, "Å"},
                                                {"q_invA S", true, "A"},
                                                {"k [nm^-1] S", true, "nm"},
                                                {"A liquid\nr g", false, ""},
                                                {"r/a g", false, ""},
                                                {"# cutoff r (nm) = 1.2", false, ""},
                                                {"# radius 250 nm", false, ""},
                                                {"# g(r) A-B", false, ""},
                                                {"# r A-B", false, ""},
                                                {"# wavelength in nm", true, ""}}) {
    const NumericTable table = parse_table(fmt::format("{}\n0.5 2\n1.5 3\n", header), "g.dat");
    EXPECT_EQ(header_unit(table, 0, structure), unit) << header;
  }
}

TEST(Header, FindsAPairUnderAnyOfItsSpellings) {
  for (const char* name : {"Na-Cl", "Cl-Na", "Na Cl", "g_NaCl(r)", "gClNa", "RDF of Na-Cl"})
    EXPECT_EQ(find_pair({"Na-Na", name, "Cl-Cl"}, {"Na", "Cl"}), 1) << name;
  EXPECT_EQ(find_pair({"11-2", "1-12"}, {"1", "12"}), 1);
  EXPECT_EQ(find_pair({"Na-Na", "Cl-Cl"}, {"Na", "Cl"}), std::nullopt);
}

TEST(Header, TellsPairsFromFunctionsAndErrors) {
  using Names = std::vector<std::string>;
  for (const Names& names :
       {Names{"O_O", "O_H", "H_H"}, Names{"Ge-Ge", "Ge-Se", "Se-Se"}, Names{"SiSi", "SiO", "OO"},
        Names{"Na+-Na+", "Na+-Cl-", "Cl--Cl-"}, Names{"K:K", "K:F"}})
    EXPECT_THAT(find_pair_names(names), testing::Each(true)) << names[0];
  EXPECT_EQ(find_pair_names({"r_A", "A_A", "g_err", "S(Q)", "t = 1.1"}),
            std::vector({false, true, false, false, false}));
}

TEST(Header, NamesTheQuantity) {
  using Case = std::pair<const char*, std::optional<Quantity>>;
  for (const auto& [name, quantity] : {Case{"S(Q)-1", Quantity::f},
                                       {"Q[S(Q)-1]", Quantity::reduced_structure},
                                       {"Qi(Q)", Quantity::reduced_structure},
                                       {"F (1/A)", Quantity::reduced_structure},
                                       {"F (barn/sr)", std::nullopt},
                                       {"F(Q)", std::nullopt}}) {
    const NumericTable table = parse_table(fmt::format("Q, {}\n0.5, 2\n1.5, 3\n", name), "s.dat");
    EXPECT_EQ(function_names(table, 0, 1, true).at(1).quantity(true), quantity) << name;
  }
}

}  // namespace pairinv
