#include "assessment/quantities.h"

#include <fmt/format.h>

namespace pairinv {

std::string length_text(const Units& units, double length, int digits) {
  return fmt::format("{:.{}g}{}", length, digits, units.reduced() ? "" : " " + units.length);
}

std::string wavenumber_text(const Units& units, double wavenumber) {
  return fmt::format("{:.4g}{}", wavenumber, units.reduced() ? "" : " / " + units.length);
}

std::string reading_text(const Units& units, int dimension, Observable observable, double value,
                         double error) {
  std::string unit = units.reduced() || observable == Observable::s0 ? "" : " " + units.energy;
  double factor = 1;
  if (!unit.empty() && observable == Observable::pressure) {
    unit = dimension == 3
               ? " bar"
               : fmt::format("{} / {}{}", unit, units.length, dimension == 2 ? "^2" : "");
    factor = dimension == 3 ? units.bars() : 1;
  }
  return fmt::format("{} {:.6g} +- {:.2g}{}", observable_name(observable), factor * value,
                     factor * error, unit);
}

}  // namespace pairinv
