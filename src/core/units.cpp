#include "core/units.h"

namespace pairinv {
namespace {

// Exact in the SI.
constexpr double boltzmann_constant = 1.380649e-23;
constexpr double avogadro = 6.02214076e23;
constexpr double electronvolt = 1.602176634e-19;
/// e² / 4πε₀ in joule metres, from CODATA 2018.
constexpr double squared_charge = 2.307077552e-28;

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
