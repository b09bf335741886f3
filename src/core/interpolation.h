// Curves through points, and integrals of functions of one variable.

#pragma once

#include <functional>
#include <span>
#include <vector>

namespace pairinv {

using RadialFunction = std::function<double(double)>;

/// A smooth curve through four or more points with ascending x, constant beyond them. Modified
/// Akima cubics, because a natural spline rings next to a step or a steep wall.
RadialFunction smooth_interpolant(std::vector<double> x, std::vector<double> y);

/// Straight lines between the points, constant beyond them.
double interpolate_linearly(std::span<const double> x, std::span<const double> y, double at);

/// Gauss and Legendre's rule, with 10 or 30 points.
template <unsigned Points>
double gauss_integral(const RadialFunction& function, double from, double to);

/// The mean of `function` over a spherical shell.
double shell_average(const RadialFunction& function, int dimension, double inner, double outer);

/// 1 up to `begin`, falling as a raised cosine to 0 at `end`.
double taper(double x, double begin, double end);

}  // namespace pairinv
