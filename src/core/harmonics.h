// The angular functions in which an anisotropic g₂, S or v is expanded.

#pragma once

#include <optional>
#include <string>
#include <vector>
#include "core/linear_algebra.h"

namespace pairinv {

/// A vector whose axes beyond the dimension hold zero.
using Vector3 = Eigen::Vector3d;

/// An angular function of even order: a weighted sum of the basic harmonics of that order.
///
/// In 2D these are cos mθ and sin mθ, the Chebyshev functions of cos θ. In 3D they are the real
/// spherical harmonics in Racah's normalisation, in which Y20 is the Legendre polynomial P₂(cos θ).
struct Harmonic {
  std::string name;  ///< empty for the constant
  int order = 0;
  std::vector<double> weights{1};

  [[nodiscard]] double value(int dimension, const Vector3& unit) const;
  /// Over all directions.
  [[nodiscard]] double mean_square(int dimension) const;

  void fields(auto&& field) {
    field("name", name);
    field("order", order);
    field("weights", weights);
  }
};

inline int highest_order(int dimension) { return dimension == 2 ? 16 : dimension == 3 ? 8 : 0; }

/// cos2 and sin2; or Y20, Y21c, Y21s, Y22c and Y22s. They are orthogonal and equally large.
std::vector<Harmonic> basic_harmonics(int dimension, int order);
std::optional<Harmonic> basic_harmonic(int dimension, const std::string& name);

/// A row a direction, a column a harmonic.
Matrix harmonic_values(int dimension, const std::vector<Harmonic>& harmonics,
                       const std::vector<Vector3>& units);

/// A rule for the mean over directions of a function that is even.
struct Directions {
  std::vector<Vector3> units;
  Vector weights;  ///< they sum to 1
};
/// Exact for polynomials up to `degree`.
Directions direction_rule(int dimension, int degree);

/// A harmonic as a homogeneous polynomial in the unit vector, for the vector kernels.
struct Monomial {
  float coefficient;
  std::array<int, 3> powers;
};
using Polynomial = std::vector<Monomial>;
Polynomial as_polynomial(int dimension, const Harmonic& harmonic);

}  // namespace pairinv
