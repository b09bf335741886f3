// Figures for people to read. In reduced units they have no unit.

#pragma once

#include <string>

#include "core/units.h"
#include "data/sets/thermodynamics.h"

namespace pairinv {

std::string length_text(const Units& units, double length, int digits = 4);
std::string wavenumber_text(const Units& units, double wavenumber);

/// "pressure 11600 +- 11 bar"
std::string reading_text(const Units& units, int dimension, Observable observable, double value,
                         double error);

}  // namespace pairinv
