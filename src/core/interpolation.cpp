#include "core/interpolation.h"

#include <algorithm>
#include <cmath>

#include "core/geometry.h"

// Boost 1.74's interpolators call these unqualified.
using std::abs;    // NOLINT(misc-unused-using-decls)
using std::isnan;  // NOLINT(misc-unused-using-decls)

#include <boost/math/interpolators/makima.hpp>
#include <boost/math/quadrature/gauss.hpp>

namespace pairinv {

RadialFunction smooth_interpolant(std::vector<double> x, std::vector<double> y) {
  const double first = x.front();
  const double last = x.back();
  const boost::math::interpolators::makima<std::vector<double>> curve(std::move(x), std::move(y));
  return [=](double at) { return curve(std::clamp(at, first, last)); };
}

double interpolate_linearly(std::span<const double> x, std::span<const double> y, double at) {
  if (at <= x.front()) return y.front();
  if (at >= x.back()) return y.back();
  const auto i = std::ranges::upper_bound(x, at) - x.begin();
  return std::lerp(y[i - 1], y[i], (at - x[i - 1]) / (x[i] - x[i - 1]));
}

template <unsigned Points>
double gauss_integral(const RadialFunction& function, double from, double to) {
  return boost::math::quadrature::gauss<double, Points>::integrate(function, from, to);
}
template double gauss_integral<10>(const RadialFunction&, double, double);
template double gauss_integral<30>(const RadialFunction&, double, double);

double shell_average(const RadialFunction& function, int dimension, double inner, double outer) {
  const auto weighted = [&](double r) { return function(r) * sphere_area(dimension, r); };
  return boost::math::quadrature::gauss<double, 7>::integrate(weighted, inner, outer) /
         shell_volume(dimension, inner, outer);
}

double taper(double x, double begin, double end) {
  return 0.5 + 0.5 * std::cos(pi * std::clamp((x - begin) / (end - begin), 0.0, 1.0));
}

}  // namespace pairinv
