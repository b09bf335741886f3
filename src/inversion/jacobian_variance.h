// How well a Jacobian J is known. Its error along a change x of the profile has the mean χ² xᵀVx.
// With H = JᵀWJ, theory has V = ε²H. Measurements along the directions d_j, with the relative
// variances ρ_j², leave
//
//     V⁻¹ = (ε²H)⁻¹ + Σ_j d_j d_jᵀ / (ρ_j² d_jᵀH d_j).

#pragma once

#include "core/covariance.h"

namespace pairinv {

/// The ε of theory.
inline constexpr double jacobian_error = 0.2;
/// The relative change of a Jacobian for each kT that the potential moves.
inline constexpr double nonlinearity = 0.3;

/// The directions in which a Jacobian has been measured.
struct Probed {
  Matrix directions;
  Vector variances;  ///< ρ²

  /// The potential has moved by so many kT.
  void age(double distance);
};

class JacobianVariance {
 public:
  JacobianVariance(Matrix jacobian, Weights weights, const Probed& probed);

  /// XᵀVX
  [[nodiscard]] Matrix gram(const Matrix& changes) const;
  /// By column, xᵀVx / xᵀHx.
  [[nodiscard]] Vector relative(const Matrix& changes) const;
  /// The same knowledge and that of `more`, in independent directions.
  [[nodiscard]] Probed with(const Probed& more) const;

  [[nodiscard]] const Matrix& jacobian() const { return jacobian_; }
  [[nodiscard]] const Weights& weights() const { return weights_; }

 private:
  /// The directions, so long that the χ² of each is 1/ρ².
  [[nodiscard]] Matrix scaled(const Probed& probed) const;

  Matrix jacobian_;
  Weights weights_;
  Matrix directions_;  ///< scaled
  Matrix known_;       ///< V = ε² Jᵀ(W - known_ᵀ known_) J
};

}  // namespace pairinv
