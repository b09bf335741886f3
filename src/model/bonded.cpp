#include "model/bonded.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

namespace pairinv {
namespace {

/// Lengths in any unit lie within so many decades of 1.
constexpr double searched_decades = 5;
constexpr int search_points = 4000;

double angle_value(const LinkVectors& b) {
  const double both = std::sqrt(1 / b[0].squaredNorm() * (1 / b[1].squaredNorm()));
  return std::acos(std::clamp(-b[0].dot(b[1]) * both, -1.0, 1.0)) / degree;
}

double dihedral_value(const LinkVectors& b) {
  const Vector3 far = b[1].cross(b[2]);
  // Single precision takes half the time, and its 10⁻⁵ of a degree is far below a table's step.
  return std::atan2(static_cast<float>(b[1].norm() * b[0].dot(far)),
                    static_cast<float>(b[0].cross(b[1]).dot(far))) /
         degree;
}

double search_point(Coordinate coordinate, int i) {
  const double share = static_cast<double>(i) / search_points;
  if (coordinate == Coordinate::bond) return std::pow(10.0, searched_decades * (2 * share - 1));
  return std::lerp(domain_of(coordinate).from, domain_of(coordinate).to, share);
}

double lowest_place(Coordinate coordinate, const RadialFunction& function) {
  int best = 0;
  double lowest = infinity;
  for (int i = 0; i <= search_points; ++i) {
    if (const double value = function(search_point(coordinate, i)); value < lowest) {
      best = i;
      lowest = value;
    }
  }
  const double from = search_point(coordinate, std::max(best - 1, 0));
  const double to = search_point(coordinate, std::min(best + 1, search_points));
  constexpr int bits = 24;
  const double share =
      minimise_scalar([&](double x) { return function(std::lerp(from, to, x)); }, 0, 1, bits);
  const double place = std::lerp(from, to, share);
  return function(place) < lowest ? place : search_point(coordinate, best);
}

/// `inside` holds from `known.from` to `known.to`. The parabola would rise as much across that.
RadialFunction with_rising_ends(const RadialFunction& inside, Interval known) {
  constexpr int samples = 200;
  double lowest = infinity;
  double highest = -infinity;
  for (int i = 0; i <= samples; ++i) {
    const double value = inside(std::lerp(known.from, known.to, static_cast<double>(i) / samples));
    lowest = std::min(lowest, value);
    highest = std::max(highest, value);
  }
  const double bend = 4 * (highest - lowest) / square(known.width());
  const double step = known.width() / (10 * samples);
  const std::array slopes{std::max((inside(known.from) - inside(known.from + step)) / step, 0.0),
                          std::max((inside(known.to) - inside(known.to - step)) / step, 0.0)};
  return [=](double x) {
    const double within = std::clamp(x, known.from, known.to);
    const double beyond = std::abs(x - within);
    return inside(within) + beyond * (slopes.at(x > within ? 1 : 0) + bend * beyond);
  };
}

/// A straight line closes the gap of a table that spans less than a turn.
RadialFunction with_period(const RadialFunction& inside, Interval known) {
  constexpr double turn = 360;
  return [=](double x) {
    x = std::remainder(x, turn);
    if (x < known.from) x += turn;
    if (x > known.to && x - turn >= known.from) x -= turn;
    if (x <= known.to) return inside(x);
    return std::lerp(inside(known.to), inside(known.from), (x - known.to) / (turn - known.width()));
  };
}

}  // namespace

double coordinate_value(Coordinate coordinate, const LinkVectors& vectors) {
  if (coordinate == Coordinate::angle) return angle_value(vectors);
  return coordinate == Coordinate::dihedral ? dihedral_value(vectors) : vectors[0].norm();
}

double ideal_density(Coordinate coordinate, int dimension, double value) {
  if (coordinate == Coordinate::bond) return std::pow(value, dimension - 1);
  return coordinate == Coordinate::angle && dimension == 3 ? std::sin(value * degree) : 1;
}

Interval domain_of(Coordinate coordinate) {
  constexpr std::array domains{Interval{0, infinity}, Interval{0, 180}, Interval{-180, 180}};
  return domains.at(static_cast<std::size_t>(coordinate));
}

RadialFunction bonded_function(Coordinate coordinate, const Potential& potential) {
  RadialFunction function = bare_function(potential);
  Interval known{-infinity, infinity};
  for (const Term& term : potential.terms) {
    if (term.knots.empty()) continue;
    known = {std::max(known.from, term.knots.front()), std::min(known.to, term.knots.back())};
  }
  if (coordinate == Coordinate::dihedral) {
    function = with_period(function, known);
  } else if (std::isfinite(known.width())) {
    function = with_rising_ends(function, known);
  }
  if (!potential.shift) return function;
  return [function, lowest = function(lowest_place(coordinate, function))](double x) {
    return function(x) - lowest;
  };
}

Interval low_interval(Coordinate coordinate, const RadialFunction& function, double height) {
  const double lowest = lowest_place(coordinate, function);
  const double limit = function(lowest) + height;
  const auto end_from = [&](int outermost, int inwards) {
    int i = outermost;
    while (inwards * (lowest - search_point(coordinate, i)) > 0 &&
           !(function(search_point(coordinate, i)) < limit))
      i += inwards;
    if (i == outermost) return search_point(coordinate, i);
    double low =
        inwards * (lowest - search_point(coordinate, i)) > 0 ? search_point(coordinate, i) : lowest;
    double high = search_point(coordinate, i - inwards);
    constexpr int halvings = 30;
    for (int n = 0; n < halvings; ++n)
      (function((low + high) / 2) < limit ? low : high) = (low + high) / 2;
    return low;
  };
  return {end_from(0, 1), end_from(search_points, -1)};
}

}  // namespace pairinv
