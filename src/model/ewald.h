// Long-ranged potentials, and Ewald's split of them.

#pragma once

#include <array>
#include <vector>

#include "core/geometry.h"

namespace pairinv {

/// The unit-amplitude potential φ whose transform is proportional to k^-α. With s = d - α it is
/// r^-s for s > 0, -ln r for s = 0 and -r for s = -1. Ewald's split at inverse length η is
///
///     near(r) = c Γ(s/2, η²r²) r^-s,      far(k) = c π^(d/2) 2^α Γ(α/2, k²/4η²) k^-α,
///
/// with c = 1/|Γ(s/2)|, or 1/2 for the logarithm.
class LongRangeTail {
 public:
  LongRangeTail(int dimension, double alpha);

  static bool supported(int dimension, double alpha);

  [[nodiscard]] double decay_power() const { return power_; }
  [[nodiscard]] double value(double r) const;
  [[nodiscard]] double near(double r, double eta) const;
  [[nodiscard]] double far_transform(double k, double eta) const;
  /// k^α times the transform of φ.
  [[nodiscard]] double transform_coefficient() const;
  /// The energy a particle of its own far part and of the background's near part.
  [[nodiscard]] double one_body_energy(double eta, double density) const;
  /// The mean energy a particle that the two sums lose beyond their cutoffs, where g₂ and S are 1.
  [[nodiscard]] double truncated_energy(double eta, double density, double real_cutoff,
                                        double wave_cutoff) const;
  /// The paper's one-body term -(ρ/2) ∫ φ over a cube centred on the particle.
  [[nodiscard]] double background_energy(const StatePoint& state) const;

 private:
  int dimension_;
  double alpha_;
  double power_;
  double norm_;
};

struct EwaldSplit {
  double eta = 0;
  double real_cutoff = 0;
  double wave_cutoff = 0;
  int mesh = 0;     ///< points along an axis; 0 for the plain sum
  double cost = 0;  ///< of a sweep, in nanoseconds a particle
};

/// Of the B-splines that spread a charge on a mesh.
inline constexpr int mesh_order = 6;

/// The cheapest split whose two truncations each leave an rms error below `accuracy` (in kT) in
/// the energy of one particle, were the others placed at random. `strength` is βε. With a mesh,
/// its aliases are a third such error.
EwaldSplit choose_ewald_split(const LongRangeTail& tail, double strength, const StatePoint& state,
                              double accuracy, double least_real_cutoff, bool on_mesh);

/// The energy of charges and their background in an orthorhombic cell, by plain sums in double
/// precision. This is the reference for the vector path. The charges are 1 unless given.
double ewald_energy(const LongRangeTail& tail, const std::vector<double>& sides,
                    const std::vector<std::array<double, 3>>& positions, double eta,
                    std::vector<double> charges = {});

}  // namespace pairinv
