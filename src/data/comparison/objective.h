// The paper's distances between simulation and target:
//
//     D_g₂ = ρ ∫ (Δg₂)² dr,   D_S = ∫ (ΔS)² dk / (ρ (2π)^d),   𝓔² = D_g₂ + D_S,
//
// and Ψ, the same two integrals with the weights exp(-r²/σ_g²) and A exp(-k²/σ_S²). The integral
// over k is the sum over the wavevectors of the box, which makes D_S = Σ (ΔS)² / N.
// A mixture sums its pairs with the weights x_a x_b. D_S also holds the mean over the totals.
// Each bonded distribution adds to D_g₂ as a shell of as many neighbours would.

#pragma once

#include "data/comparison/comparison.h"
#include "measure/block_series.h"

namespace pairinv {

/// The paper's constants. All lengths are in units of `length_scale`, its D.
struct ObjectiveSettings {
  double length_scale = 0;  ///< 0: the mean spacing
  double sigma_g2 = 4;
  double sigma_s = 2;
  double weight_s = 1;  ///< the paper's A
  double bin_width = 0.05;
  double largest_distance = 10;
  double largest_wavenumber = 8;

  [[nodiscard]] double length(const StatePoint& state) const {
    return length_scale > 0 ? length_scale : state.spacing();
  }
};

/// A sum of squares, and what noise alone would contribute to it. Nothing is subtracted.
struct Distance {
  double value = 0;
  double simulation_floor = 0;
  double target_floor = 0;

  [[nodiscard]] double floor() const { return simulation_floor + target_floor; }
  Distance operator*(double factor) const {
    return {factor * value, factor * simulation_floor, factor * target_floor};
  }
  Distance operator+(const Distance& other) const {
    return {value + other.value, simulation_floor + other.simulation_floor,
            target_floor + other.target_floor};
  }
};

struct Misfit {
  Distance psi;
  Distance d_g2;
  Distance d_s;

  [[nodiscard]] Distance d_total() const { return d_g2 + d_s; }
  void add(const Misfit& other, double share) {
    psi = psi + other.psi * share;
    d_g2 = d_g2 + other.d_g2 * share;
    d_s = d_s + other.d_s * share;
  }
  /// The paper's 𝓔.
  [[nodiscard]] double l2_error() const { return std::sqrt(d_total().value); }
  [[nodiscard]] double l2_noise_floor() const { return std::sqrt(d_total().floor()); }
};

class Objective {
 public:
  Objective(const Comparison& comparison, const ObjectiveSettings& settings);

  [[nodiscard]] Misfit operator()(const BlockSeries& measured) const;

  [[nodiscard]] double bin_width() const { return bin_width_; }
  [[nodiscard]] double largest_distance() const { return largest_distance_; }
  [[nodiscard]] double largest_wavenumber() const { return largest_wavenumber_; }

 private:
  double bin_width_;
  double largest_distance_ = 0;
  double largest_wavenumber_ = 0;
  SparseMatrix map_;
  Vector target_;
  Vector target_variance_;
  Vector g2_weights_;
  Vector s_weights_;
  Vector psi_weights_;
};

}  // namespace pairinv
