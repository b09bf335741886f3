#include "data/comparison/scattering_lengths.h"

#include <algorithm>
#include <array>
#include <gemmi/it92.hpp>
#include <gemmi/neutron92.hpp>
#include <map>

namespace pairinv {
namespace {

/// The isotopes that are used for contrast, which gemmi lacks. Real parts of the bound coherent
/// lengths in fm, from Sears, Neutron News 3(3), 26 (1992), as gemmi's are. Four have been
/// measured since: 13C (Fischer et al. 2008), 18O (Fischer et al. 2012), 6Li (Gehlhaar et al. 2025)
/// and 65Cu, as the periodictable package lists them.
const std::map<std::string, double>& isotope_lengths() {
  static const std::map<std::string, double> lengths{
      {"1H", -3.7406},  {"2H", 6.671},   {"6Li", 2.27},   {"7Li", -2.22}, {"10B", -0.1},
      {"11B", 6.65},    {"12C", 6.6511}, {"13C", 6.542},  {"14N", 9.37},  {"15N", 6.44},
      {"16O", 5.803},   {"18O", 6.009},  {"35Cl", 11.65}, {"37Cl", 3.08}, {"36Ar", 24.90},
      {"40Ar", 1.830},  {"40Ca", 4.80},  {"44Ca", 1.42},  {"54Fe", 4.2},  {"56Fe", 9.94},
      {"57Fe", 2.3},    {"58Ni", 14.4},  {"60Ni", 2.8},   {"62Ni", -8.7}, {"63Cu", 6.43},
      {"65Cu", 10.204}, {"70Ge", 10.0},  {"73Ge", 5.02},  {"76Se", 12.2}, {"107Ag", 7.555},
      {"109Ag", 4.165}};
  return lengths;
}

std::string element_of(const std::string& isotope) {
  return isotope.substr(std::min(isotope.find_first_not_of("0123456789"), isotope.size()));
}

/// El::X if the name is none.
gemmi::Element element_named(const std::string& name) {
  const std::string symbol = isotope_lengths().contains(name) ? element_of(name) : name;
  const gemmi::Element element(symbol);
  // gemmi reads two letters of any case, so "CA" and "Carbon" would be calcium.
  return symbol == element.name() ? element : gemmi::Element(gemmi::El::X);
}

/// An atom's form factor is a sum of Gaussians, one for each shell of electrons. An ion loses its
/// electrons from the outermost ones, or gains them there. That meets the tabulated ions to about
/// 1 %, and serves partial charges too.
std::optional<RadialFunction> form_factor(gemmi::Element element, double charge) {
  constexpr double lowest_charge = -4;
  constexpr int highest_charge = 8;
  if (!gemmi::IT92<double>::has(element) || charge < lowest_charge ||
      charge > std::min(element.atomic_number(), highest_charge))
    return std::nullopt;
  // The accessors differ between versions of gemmi, and the table does not.
  auto factor = gemmi::IT92<double>::data[element.atomic_number()];
  std::array shells{0, 1, 2, 3};
  std::ranges::sort(shells, std::greater(), [&](int shell) { return factor.b(shell); });
  for (const int shell : shells) {
    const double lost = std::min(charge, std::max(factor.a(shell), 0.0));
    factor.coefs.at(shell) -= lost;
    charge -= lost;
  }
  return [factor](double k) { return factor.calculate_sf(square(k / (4 * pi))); };
}

}  // namespace

std::optional<RadialFunction> scattering_length(const std::string& name, Radiation radiation,
                                                double charge) {
  const gemmi::Element element = element_named(name);
  if (element == gemmi::El::X) return std::nullopt;
  if (radiation == Radiation::xray) return form_factor(element, charge);
  // An element whose length has not been measured has 0.
  const double natural = gemmi::Neutron92<double>::get(element).calculate_sf(0);
  if (natural == 0) return std::nullopt;
  const auto isotope = isotope_lengths().find(name);
  const double length = isotope != isotope_lengths().end() ? isotope->second : natural;
  return [length](double) { return length / root_barn; };
}

bool names_an_element(const std::string& name, const std::vector<std::string>& species) {
  const auto is_element = [](const std::string& one) { return element_named(one) != gemmi::El::X; };
  const auto is_early_letter = [](const std::string& one) { return one.size() == 1 && one <= "D"; };
  return is_element(name) && (name.size() > 1 || (std::ranges::all_of(species, is_element) &&
                                                  !std::ranges::all_of(species, is_early_letter)));
}

std::vector<std::string> isotopes_of(const std::string& element) {
  std::vector<std::string> names;
  for (const auto& [name, length] : isotope_lengths()) {
    if (element_of(name) == element) names.push_back(name);
  }
  return names;
}

}  // namespace pairinv
