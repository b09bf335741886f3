#pragma once

#include <optional>
#include <string>
#include <vector>

#include "data/total_scattering.h"

namespace pairinv {

/// In femtometres, the length whose square is one barn.
inline constexpr double root_barn = 10;

/// Of an element or an isotope, as "Cl", "37Cl" or "D", in the units of TotalScattering. The
/// wavenumbers are in 1/Å. Nothing if the name or its value is not known.
std::optional<RadialFunction> scattering_length(const std::string& name, Radiation radiation);

/// Those of an element whose neutron lengths are known by name.
std::vector<std::string> isotopes_of(const std::string& element);

}  // namespace pairinv
