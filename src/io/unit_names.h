// Units as people spell them, such as µm, Angstroms or k_BT.

#pragma once

#include <optional>

#include "core/units.h"

namespace pairinv {

/// Their names in length_units() and energy_units().
std::optional<std::string> length_unit_named(const std::string& spelling);
std::optional<std::string> energy_unit_named(const std::string& spelling);

}  // namespace pairinv
