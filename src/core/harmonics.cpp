#include "core/harmonics.h"

#include <fmt/format.h>
#include <boost/math/special_functions/legendre.hpp>
#include <cmath>

#include "core/geometry.h"

namespace pairinv {
namespace {

/// In 3D the indices 0, 1, 2, 3, ... stand for m = 0, 1 (cosine), 1 (sine), 2 (cosine), ...
double basic_value(int dimension, int order, int index, const Vector3& unit) {
  const double azimuth = std::atan2(unit.y(), unit.x());
  if (dimension == 2) return index == 0 ? std::cos(order * azimuth) : std::sin(order * azimuth);
  const int m = (index + 1) / 2;
  // Without the sign (-1)^m that Boost includes.
  const double polar =
      (m % 2 == 0 ? 1 : -1) * boost::math::legendre_p(order, m, std::clamp(unit.z(), -1.0, 1.0));
  if (m == 0) return polar;
  return std::sqrt(2 * std::tgamma(order - m + 1) / std::tgamma(order + m + 1)) * polar *
         (index % 2 == 1 ? std::cos(m * azimuth) : std::sin(m * azimuth));
}

}  // namespace

double Harmonic::value(int dimension, const Vector3& unit) const {
  if (order == 0) return 1;
  double sum = 0;
  for (int i = 0; i < std::ssize(weights); ++i) {
    if (weights[i] != 0) sum += weights[i] * basic_value(dimension, order, i, unit);
  }
  return sum;
}

double Harmonic::mean_square(int dimension) const {
  if (order == 0) return 1;
  return to_vector(weights).squaredNorm() / (dimension == 2 ? 2 : 2 * order + 1);
}

std::vector<Harmonic> basic_harmonics(int dimension, int order) {
  const int count = dimension == 2 ? 2 : 2 * order + 1;
  std::vector<Harmonic> harmonics(count);
  for (int i = 0; i < count; ++i) {
    const char* suffix = i == 0 ? "" : i % 2 == 1 ? "c" : "s";
    harmonics[i] = {dimension == 2 ? fmt::format("{}{}", i == 0 ? "cos" : "sin", order)
                                   : fmt::format("Y{}{}{}", order, (i + 1) / 2, suffix),
                    order, to_std(Vector::Unit(count, i))};
  }
  return harmonics;
}

std::optional<Harmonic> basic_harmonic(int dimension, const std::string& name) {
  for (int order = 2; order <= highest_order(dimension); order += 2) {
    for (const Harmonic& harmonic : basic_harmonics(dimension, order)) {
      if (harmonic.name == name) return harmonic;
    }
  }
  return std::nullopt;
}

Matrix harmonic_values(int dimension, const std::vector<Harmonic>& harmonics,
                       const std::vector<Vector3>& units) {
  return Matrix::NullaryExpr(std::ssize(units), std::ssize(harmonics), [&](Index i, Index h) {
    return harmonics[h].value(dimension, units[i]);
  });
}

Directions direction_rule(int dimension, int degree) {
  if (degree == 0) return {{Vector3::UnitX()}, Vector::Ones(1)};
  // Half of the azimuths suffice, because the rest are the opposite directions.
  const int azimuths = degree / 2 + 1;
  const int rings = dimension == 3 ? degree / 4 * 2 + 2 : 1;
  std::vector<double> heights = boost::math::legendre_p_zeros<double>(rings);
  for (int i = 0; i < rings / 2; ++i) heights.push_back(-heights[i]);
  Directions rule{{}, Vector(rings * azimuths)};
  for (const double z : heights) {
    const double across = std::sqrt(1 - z * z);
    for (int i = 0; i < azimuths; ++i) {
      const double azimuth = pi * (i + 0.5) / azimuths;
      rule.weights[std::ssize(rule.units)] =
          1 / square(across * boost::math::legendre_p_prime(rings, z)) / azimuths;
      rule.units.emplace_back(across * std::cos(azimuth), across * std::sin(azimuth), z);
    }
  }
  return rule;
}

Polynomial as_polynomial(int dimension, const Harmonic& harmonic) {
  const int order = harmonic.order;
  Polynomial monomials;
  for (int z = 0; z <= (dimension == 3 ? order : 0); ++z) {
    for (int y = 0; y + z <= order; ++y) monomials.push_back({0, {order - y - z, y, z}});
  }
  const std::vector<Vector3> units = direction_rule(dimension, 2 * order).units;
  const Matrix design =
      Matrix::NullaryExpr(std::ssize(units), std::ssize(monomials), [&](Index i, Index j) {
        const auto [x, y, z] = monomials[j].powers;
        return std::pow(units[i].x(), x) * std::pow(units[i].y(), y) * std::pow(units[i].z(), z);
      });
  const Vector solved = solve_least_squares(design, harmonic_values(dimension, {harmonic}, units));
  for (Index j = 0; j < solved.size(); ++j)
    monomials[j].coefficient = static_cast<float>(solved[j]);
  std::erase_if(monomials, [](const Monomial& term) { return std::abs(term.coefficient) < 1e-8; });
  return monomials;
}

}  // namespace pairinv
