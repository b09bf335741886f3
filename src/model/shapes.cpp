#include "model/shapes.h"

#include <unsupported/Eigen/Splines>

#include "model/ewald.h"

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

double dzugutov(const std::vector<double>& p, double r) {
  const double x = r / p[1];
  const auto [big_a, big_b, m, a, b, c, d] = std::array{p[2], p[3], p[4], p[5], p[6], p[7], p[8]};
  double value = 0;
  if (x < a) value += big_a * (std::pow(x, -m) - big_b) * std::exp(c / (x - a));
  if (x < b) value += big_b * std::exp(d / (x - b));
  return value;
}

double stretched_exponential(const std::vector<double>& p, int order, double r) {
  const double x = (r - p[2]) / p[1];
  double power = x;
  for (int i = 1; i < order; ++i) power *= x;
  return std::exp(-power);
}

double envelope(Form form, int order, const std::vector<double>& p, double r) {
  switch (form) {
    case Form::gamma:
      return std::exp(-std::lgamma(r / p[1]));
    case Form::exponential:
      return stretched_exponential(p, order, r);
    case Form::yukawa:
      return stretched_exponential(p, order, r) * std::pow(r, -p[3]);
    case Form::power_law:
      return std::pow(r, -p[1]);
    case Form::lennard_jones: {
      const double sixth = std::pow(p[1] / r, 6);
      return 4 * sixth * (sixth - 1);
    }
    case Form::dzugutov:
      return dzugutov(p, r);
    case Form::step:
      return 1 / (1 + std::pow(r / p[1], step_exponent));
    case Form::ramp:
      return std::max(1 - r / p[1], 0.0);
    default:
      return 0;
  }
}

}  // namespace

RadialFunction term_function(const Term& term) {
  if (term.form == Form::spline) return spline_function(term);
  if (term.form == Form::table) return table_function(term);
  std::vector<double> p;
  for (const Parameter& parameter : term.parameters) p.push_back(parameter.value);
  if (term.form == Form::long_range) {
    return [tail = LongRangeTail(term.dimension, p[1]),
            epsilon = p[0] * charge_product(term)](double r) { return epsilon * tail.value(r); };
  }
  return [p, form = term.form, order = term.order, cosine = term.cosine](double r) {
    const double value = p[0] * envelope(form, order, p, r);
    return cosine ? value * std::cos(r / p[p.size() - 2] + p.back()) : value;
  };
}

}  // namespace pairinv
