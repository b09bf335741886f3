#include "io/unit_names.h"

#include <algorithm>

#include "io/text.h"

namespace pairinv {
namespace {

/// `spellings` lists, for each name, the others in lower case.
std::optional<std::string> unit_named(const std::string& spelling,
                                      const std::map<std::string, double>& known,
                                      const std::map<std::string, std::string>& spellings) {
  if (known.contains(spelling)) return spelling;
  std::string plain = lower_case(spelling);
  std::erase_if(plain, [](char sign) { return sign == ' ' || sign == '_' || sign == '*'; });
  if (plain.ends_with('s')) plain.pop_back();
  std::vector<std::string_view> others;
  for (const auto& [name, list] : spellings) {
    split_words(list, others);
    if (std::ranges::count(others, plain) > 0) return name;
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> length_unit_named(const std::string& spelling) {
  // Unicode has three ways to write Å, and two for µ.
  return unit_named(
      spelling, length_units(),
      {{"angstrom",
        "angstrom angstroem \u00C5ngstr\u00F6m \u00E5ngstr\u00F6m angst ang aa \u212B "
        "a\u030A"},
       {"nm", "nm nanometer nanometre"},
       {"pm", "pm picometer picometre"},
       {"um", "um \u00B5m \u03BCm micron micrometer micrometre"},
       {"mm", "millimeter millimetre"},
       {"cm", "centimeter centimetre"},
       {"bohr", "bohr a0"}});
}

std::optional<std::string> energy_unit_named(const std::string& spelling) {
  return unit_named(spelling, energy_units(),
                    {{thermal_unit, "kt kbt"},
                     {"kJ/mol", "kj/mol kj/mole"},
                     {"kcal/mol", "kcal/mol kcal/mole"},
                     {"J/mol", "j/mol"},
                     {"eV", "ev"},
                     {"K", "kelvin"},
                     {"hartree", "hartree ha"}});
}

}  // namespace pairinv
