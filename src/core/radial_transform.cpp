#include "core/radial_transform.h"

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/bessel.hpp>
#include <cmath>
#include <utility>

#include "core/geometry.h"
#include "core/interpolation.h"

namespace pairinv {

namespace {

/// The library's time grows with x, and beyond the order the upward recurrence is stable.
double spherical_bessel(int order, double x) {
  if (x < order) return boost::math::sph_bessel(order, x);
  double below = std::cos(x) / x;
  double value = std::sin(x) / x;
  for (int n = 0; n < order; ++n) below = std::exchange(value, (2 * n + 1) / x * value - below);
  return value;
}

}  // namespace

double ball_transform(int dimension, double radius, double k) {
  const double x = k * radius;
  double shape = 1 - x * x / (2 * dimension + 4);
  if (x > 1e-2) {
    if (dimension == 1) shape = std::sin(x) / x;
    if (dimension == 2) shape = 2 * j1(x) / x;  // POSIX; much faster than std::cyl_bessel_j
    if (dimension == 3) shape = 3 * (std::sin(x) - x * std::cos(x)) / (x * x * x);
  }
  return ball_volume(dimension, radius) * shape;
}

Matrix shell_transforms(int dimension, const std::vector<double>& edges, const Vector& wavenumbers,
                        int order) {
  const Index cells = std::ssize(edges) - 1;
  if (order > 0) {
    return Matrix::NullaryExpr(wavenumbers.size(), cells, [&](Index j, Index i) {
      const auto wave = [&](double r) {
        const double x = wavenumbers[j] * r;
        return sphere_area(dimension, r) *
               (dimension == 2 ? jn(order, x) : spherical_bessel(order, x));
      };
      return (order % 4 == 0 ? 1 : -1) *
             boost::math::quadrature::gauss<double, 7>::integrate(wave, edges[i], edges[i + 1]);
    });
  }
  Matrix balls(wavenumbers.size(), cells + 1);
  for (Index i = 0; i <= cells; ++i) {
    for (Index j = 0; j < wavenumbers.size(); ++j) {
      balls(j, i) = ball_transform(dimension, edges[i], wavenumbers[j]);
    }
  }
  return balls.rightCols(cells) - balls.leftCols(cells);
}

std::vector<double> uniform_edges(double width, int cells) {
  std::vector<double> edges;
  for (int i = 0; i <= cells; ++i) edges.push_back(i * width);
  return edges;
}

Matrix binned_transform(int dimension, double width, int bins, const Vector& wavenumbers,
                        double taper_from) {
  Matrix map = shell_transforms(dimension, uniform_edges(width, bins), wavenumbers);
  for (int bin = 0; bin < bins; ++bin) map.col(bin) *= taper((bin + 0.5) / bins, taper_from, 1);
  for (Index j = 0; j < wavenumbers.size(); ++j) {
    const double x = std::min(wavenumbers[j] * width / 2, pi / 2);
    if (x > 0) map.row(j) *= square(x / std::sin(x));
  }
  return map;
}

RadialTransform::RadialTransform(int dimension, std::vector<double> edges,
                                 double largest_wavenumber, double oversampling, int order)
    : centres_(std::ssize(edges) - 1), volumes_(std::ssize(edges) - 1) {
  for (Index i = 0; i < centres_.size(); ++i) {
    centres_[i] = (edges[i] + edges[i + 1]) / 2;
    volumes_[i] = shell_volume(dimension, edges[i], edges[i + 1]);
  }
  const double step = pi / (oversampling * edges.back());
  const auto count = static_cast<Index>(std::ceil(largest_wavenumber / step - 1e-6));
  wavenumbers_.resize(count);
  measure_.resize(count);
  for (Index j = 0; j < count; ++j) {
    wavenumbers_[j] = (static_cast<double>(j) + 0.5) * step;
    measure_[j] = sphere_area(dimension, wavenumbers_[j]) * step / std::pow(2 * pi, dimension);
  }
  // In 2D the integrand is odd in k, so the midpoint rule needs its Euler-Maclaurin end terms.
  if (dimension == 2 && count > 1) {
    measure_[0] *= 863.0 / 960;
    measure_[1] *= 2897.0 / 2880;
  }
  matrix_ = shell_transforms(dimension, edges, wavenumbers_, order);
}

Vector RadialTransform::inverse(const Vector& transform) const {
  return (matrix_.transpose() * measure_.cwiseProduct(transform)).cwiseQuotient(volumes_);
}

Vector RadialTransform::forward(const Vector& cells) const { return matrix_ * cells; }

}  // namespace pairinv
