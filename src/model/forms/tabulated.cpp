// The forms that are given by many numbers.

#include <unsupported/Eigen/Splines>

#include "model/term.h"

namespace pairinv {
namespace {

/// Clamped cubic B-spline: constant below the first knot, zero from the last.
RadialFunction spline_function(const Term& term) {
  using Spline = Eigen::Spline<double, 1, 3>;
  const auto count = std::ssize(term.knots);
  Spline::KnotVectorType knots(count + 6);
  for (Eigen::Index i = 0; i < knots.size(); ++i) {
    knots[i] = term.knots[std::clamp<Eigen::Index>(i - 3, 0, count - 1)];
  }
  Spline::ControlPointVectorType coefficients = Spline::ControlPointVectorType::Zero(1, count + 2);
  for (Eigen::Index i = 0; i <= count; ++i) coefficients(0, i) = term.parameters[i].value;
  return [spline = Spline(knots, coefficients), first = term.knots.front(),
          last = term.knots.back()](double r) {
    return r >= last ? 0.0 : spline(std::max(r, first))[0];
  };
}

/// Below its first row a table keeps rising along its first segment, or stays level.
RadialFunction table_function(const Term& term) {
  const std::vector<double>& r = term.knots;
  const std::vector<double>& v = term.values;
  const double slope = std::min((v[1] - v[0]) / (r[1] - r[0]), 0.0);
  return [curve = smooth_interpolant(r, v), first = r.front(), last = r.back(), slope,
          epsilon = term.parameters[0].value](double x) {
    return x > last * (1 + 1e-9) ? 0.0 : epsilon * (curve(x) + slope * std::min(x - first, 0.0));
  };
}

}  // namespace

/// Its coefficients come with its knots.
FormDefinition spline_form() {
  return {[](int) { return std::vector<Parameter>(); }, spline_function};
}

FormDefinition table_form() {
  return {[](int) { return std::vector{held_parameter("epsilon", Kind::amplitude, 1)}; },
          table_function};
}

}  // namespace pairinv
