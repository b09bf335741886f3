#pragma once

#include <map>
#include <string>

namespace pairinv {

/// Both names are empty in reduced units, where k_B = 1.
struct Units {
  std::string length;
  std::string energy;

  [[nodiscard]] bool reduced() const { return length.empty(); }
  [[nodiscard]] double boltzmann() const;
  [[nodiscard]] double metres() const;
  [[nodiscard]] double joules() const;
  /// An energy over a volume, in bar.
  [[nodiscard]] double bars() const { return 1e-5 * joules() / (metres() * metres() * metres()); }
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

/// By name, in metres and in joules a particle.
const std::map<std::string, double>& length_units();
const std::map<std::string, double>& energy_units();

}  // namespace pairinv
