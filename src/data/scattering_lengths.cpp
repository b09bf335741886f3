#include "data/scattering_lengths.h"

#include <algorithm>
#include <gemmi/it92.hpp>
#include <gemmi/neutron92.hpp>
#include <map>

namespace pairinv {
namespace {

/// The isotopes that are used for contrast, which gemmi lacks. Real parts of the bound coherent
/// lengths in fm, from Sears, Neutron News 3(3), 26 (1992), as gemmi's are.
const std::map<std::string, double>& isotope_lengths() {
  static const std::map<std::string, double> lengths{
      {"1H", -3.7406}, {"2H", 6.671},   {"6Li", 2.00},   {"7Li", -2.22}, {"10B", -0.1},
      {"11B", 6.65},   {"12C", 6.6511}, {"13C", 6.19},   {"14N", 9.37},  {"15N", 6.44},
      {"16O", 5.803},  {"18O", 5.84},   {"35Cl", 11.65}, {"37Cl", 3.08}, {"36Ar", 24.90},
      {"40Ar", 1.830}, {"40Ca", 4.80},  {"44Ca", 1.42},  {"54Fe", 4.2},  {"56Fe", 9.94},
      {"57Fe", 2.3},   {"58Ni", 14.4},  {"60Ni", 2.8},   {"62Ni", -8.7}, {"63Cu", 6.43},
      {"65Cu", 10.61}, {"70Ge", 10.0},  {"73Ge", 5.02},  {"76Se", 12.2}, {"107Ag", 7.555},
      {"109Ag", 4.165}};
  return lengths;
}

std::string element_of(const std::string& isotope) {
  return isotope.substr(std::min(isotope.find_first_not_of("0123456789"), isotope.size()));
}

}  // namespace

std::optional<RadialFunction> scattering_length(const std::string& name, Radiation radiation) {
  const auto isotope = isotope_lengths().find(name);
  const bool is_isotope = isotope != isotope_lengths().end();
  const std::string symbol = is_isotope ? element_of(name) : name;
  const gemmi::Element element(symbol);
  // gemmi reads two letters of any case, so "CA" and "Carbon" would be calcium.
  if (element == gemmi::El::X || symbol != element.name()) return std::nullopt;
  if (radiation == Radiation::neutron) {
    if (!gemmi::Neutron92<double>::has(element)) return std::nullopt;
    const double length =
        is_isotope ? isotope->second : gemmi::Neutron92<double>::get(element).calculate_sf(0);
    return [length](double) { return length / root_barn; };
  }
  const auto* factor = gemmi::IT92<double>::get_ptr(element);
  if (factor == nullptr) return std::nullopt;
  return [factor](double k) { return factor->calculate_sf(square(k / (4 * pi))); };
}

std::vector<std::string> isotopes_of(const std::string& element) {
  std::vector<std::string> names;
  for (const auto& [name, length] : isotope_lengths()) {
    if (element_of(name) == element) names.push_back(name);
  }
  return names;
}

}  // namespace pairinv
