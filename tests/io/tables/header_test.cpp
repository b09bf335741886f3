#include "io/tables/header.h"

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

}  // namespace pairinv
