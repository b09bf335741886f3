#include "io/units.h"

#include <algorithm>

#include "io/text.h"

namespace pairinv {
namespace {

// Exact in the SI.
constexpr double boltzmann_constant = 1.380649e-23;
constexpr double avogadro = 6.02214076e23;
constexpr double electronvolt = 1.602176634e-19;
/// e² / 4πε₀ in joule metres, from CODATA 2018.
constexpr double squared_charge = 2.307077552e-28;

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

const std::map<std::string, double>& length_units() {
  static const std::map<std::string, double> units{
      {"angstrom", 1e-10}, {"A", 1e-10},  {"Å", 1e-10},
      {"nm", 1e-9},        {"pm", 1e-12}, {"um", 1e-6},
      {"mm", 1e-3},        {"cm", 1e-2},  {"bohr", 5.29177210903e-11}};
  return units;
}

const std::map<std::string, double>& energy_units() {
  static const std::map<std::string, double> units{
      {"kJ/mol", 1e3 / avogadro},        {"J/mol", 1 / avogadro},
      {"kcal/mol", 4184 / avogadro},     {"eV", electronvolt},
      {"meV", 1e-3 * electronvolt},      {"K", boltzmann_constant},
      {"kelvin", boltzmann_constant},    {"hartree", 4.3597447222071e-18},
      {thermal_unit, boltzmann_constant}};
  return units;
}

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

double Units::metres() const { return length_units().at(length); }

double Units::joules() const {
  return energy_units().at(energy) * (energy == thermal_unit ? temperature : 1);
}

double Units::coulomb_constant() const {
  return reduced() ? 1 : squared_charge / (joules() * metres());
}

double Units::thermal_energy(double at) const {
  if (energy == thermal_unit) return at / temperature;
  return reduced() ? at : boltzmann_constant / joules() * at;
}

}  // namespace pairinv
