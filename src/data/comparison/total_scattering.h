// One diffraction pattern: F = Σ x_a x_b b_a b_b (S_ab - 1).
//
// It is held as 1 + F/⟨b²⟩, which is the structure factor of the scattering density. So it tends
// to 1, is never negative, and has the noise and the flaws of any other S. ⟨b⟩ may vanish, and
// ⟨b²⟩ cannot.

#pragma once

#include <string>
#include <vector>

#include "data/calibration.h"
#include "model/channels.h"

namespace pairinv {

enum class Radiation { neutron, xray };
/// What the user's F has been divided by: nothing, ⟨b⟩² or ⟨b²⟩.
enum class Normalisation { none, squared_mean, mean_square };

struct TotalScattering {
  RadialTable table;
  Radiation radiation = Radiation::neutron;
  /// b(k) by species: in √barn for neutrons, and in electrons for X-rays.
  std::vector<RadialFunction> lengths;
  Normalisation normalisation = Normalisation::none;
  Calibration calibration{};

  /// By pair, the factors of S_ab - 1 in F.
  [[nodiscard]] Vector cross_sections(const Channels& channels, double k) const;
  [[nodiscard]] double mean_square(const Channels& channels, double k) const;
  /// By pair, the factors of S_ab - 1 in the table.
  [[nodiscard]] Vector weights(const Channels& channels, double k) const {
    return cross_sections(channels, k) / mean_square(channels, k);
  }
  /// The change of the table that a change of 1 in the user's values makes.
  [[nodiscard]] double unit(const Channels& channels, double k) const;
  /// How far the table's transform lies below 0 in an empty core. It is 0 if the weights depend on
  /// k or one is negative, because the pairs then blur or cancel the core's edge.
  [[nodiscard]] double core_depth(const Channels& channels) const;
};

/// "total-1" for the first.
inline std::string total_name(std::size_t index) { return "total-" + std::to_string(index + 1); }

/// Takes out the stated flaws, and those that an empty core shows.
void calibrate_total(TotalScattering& total, const Channels& channels, const StatePoint& state);

}  // namespace pairinv
