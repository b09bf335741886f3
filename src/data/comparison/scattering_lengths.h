// Scattering lengths of neutrons and form factors of X-rays, from gemmi's tables.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "data/comparison/total_scattering.h"

namespace pairinv {

/// In femtometres, the length whose square is one barn.
inline constexpr double root_barn = 10;

/// Of an element or an isotope, as "Cl", "37Cl" or "D", in the units of TotalScattering. X-rays see
/// the `charge` of an ion, in e. The wavenumbers are in 1/Å. Nothing if the name or its value is
/// not known, or if no ion has such a charge.
std::optional<RadialFunction> scattering_length(const std::string& name, Radiation radiation,
                                                double charge = 0);

/// Whether one of the `species` of a system is clearly named after an element or an isotope. A
/// single letter may be a mere label, as B is beside A or C.
bool names_an_element(const std::string& name, const std::vector<std::string>& species);

/// Those of an element whose neutron lengths are known by name.
std::vector<std::string> isotopes_of(const std::string& element);

}  // namespace pairinv
