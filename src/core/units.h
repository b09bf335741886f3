// The units of length and of energy, and the constants that go with them.

#pragma once

#include <map>
#include <string>

namespace pairinv {

/// Both names are empty in reduced units, where k_B = 1.
struct Units {
  std::string length;
  std::string energy;
  double temperature = 0;  ///< in kelvin; the unit kT needs it

  [[nodiscard]] bool reduced() const { return length.empty(); }
  [[nodiscard]] double thermal_energy(double at) const;
  [[nodiscard]] double metres() const;
  [[nodiscard]] double joules() const;
  /// An energy over a volume, in bar.
  [[nodiscard]] double bars() const { return 1e-5 * joules() / (metres() * metres() * metres()); }
  /// e² / 4πε₀, as an energy times a length; 1 in reduced units.
  [[nodiscard]] double coulomb_constant() const;
  /// The factors that convert to other units; both must be reduced, or neither.
  [[nodiscard]] double length_in(const Units& other) const {
    return reduced() ? 1 : metres() / other.metres();
  }
  [[nodiscard]] double energy_in(const Units& other) const {
    return reduced() ? 1 : joules() / other.joules();
  }
  [[nodiscard]] std::string names() const {
    return reduced() ? "reduced units" : length + " and " + energy;
  }
  [[nodiscard]] std::string length_label() const { return reduced() ? "reduced" : length; }
  [[nodiscard]] std::string energy_label() const { return reduced() ? "reduced" : energy; }
};

inline constexpr const char* thermal_unit = "kT";

/// By name, in metres and in joules a particle. That of kT holds at one kelvin.
const std::map<std::string, double>& length_units();
const std::map<std::string, double>& energy_units();

}  // namespace pairinv
