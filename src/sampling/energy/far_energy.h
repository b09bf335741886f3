// The smooth part of a long-ranged energy in Ewald's sum: Σ w(k) |ρ_k|² and a constant, where ρ is
// the density of charge. This is what the plain sum and the mesh share.

#pragma once

#include <algorithm>

#include "sampling/energy/energy_term.h"
#include "sampling/energy/interaction.h"

namespace pairinv {

class FarEnergy : public EnergyTerm {
 public:
  [[nodiscard]] double virial(std::span<const Point> positions) const override;

 protected:
  FarEnergy(const StatePoint& state, const Channels& channels, const Interaction::LongRange& term);

  [[nodiscard]] float charge_of(int particle) const {
    return static_cast<float>(
        charges_[std::ranges::upper_bound(starts_, particle) - starts_.begin() - 1]);
  }
  /// A swap moves the difference of two charges.
  [[nodiscard]] float moved_charge(const Change& change) const {
    return charge_of(change.particle) - (change.partner ? charge_of(*change.partner) : 0);
  }
  /// The w of k and -k together, for k = 2π `length` / L.
  [[nodiscard]] double wave_weight(double length) const;
  [[nodiscard]] double constant() const { return constant_; }
  [[nodiscard]] virtual double accepted_energy() const = 0;

 private:
  StatePoint state_;
  Interaction::LongRange term_;
  std::vector<int> starts_;
  std::vector<double> charges_;  ///< by species
  double constant_;
};

}  // namespace pairinv
