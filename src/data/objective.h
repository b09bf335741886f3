#pragma once

#include "data/comparison.h"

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

  void fields(auto&& field) {
    field("length_scale", length_scale);
    field("sigma_g2", sigma_g2);
    field("sigma_s", sigma_s);
    field("weight_s", weight_s);
    field("bin_width", bin_width);
    field("largest_distance", largest_distance);
    field("largest_wavenumber", largest_wavenumber);
  }
};

/// A sum of squares, and what noise alone would contribute to it. Nothing is subtracted.
struct Distance {
  double value = 0;
  double simulation_floor = 0;
  double target_floor = 0;

  [[nodiscard]] double floor() const { return simulation_floor + target_floor; }
  Distance operator+(const Distance& other) const {
    return {value + other.value, simulation_floor + other.simulation_floor,
            target_floor + other.target_floor};
  }

  void fields(auto&& field) {
    field("value", value);
    field("trial_floor", simulation_floor);
    field("target_floor", target_floor);
  }
};

struct Misfit {
  Distance psi;
  Distance d_g2;
  Distance d_s;

  [[nodiscard]] Distance d_total() const { return d_g2 + d_s; }
  /// The paper's 𝓔.
  [[nodiscard]] double l2_error() const { return std::sqrt(d_total().value); }
  [[nodiscard]] double l2_noise_floor() const { return std::sqrt(d_total().floor()); }

  void fields(auto&& field) {
    field("psi", psi);
    field("d_g2", d_g2);
    field("d_s", d_s);
  }
};

/// The paper's distances between trial and target:
///
///     D_g₂ = ρ ∫ (Δg₂)² dr,   D_S = ∫ (ΔS)² dk / (ρ (2π)^d),   𝓔² = D_g₂ + D_S,
///
/// and Ψ, the same two integrals with the weights exp(-r²/σ_g²) and A exp(-k²/σ_S²). The integral
/// over k is the sum over the wavevectors of the box, which makes D_S = Σ (ΔS)² / N.
/// A mixture sums its pairs with the weights x_a x_b.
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
