// Bonds, angles and dihedrals: their geometry, and their potentials over the whole domain.

#pragma once

#include "model/potential.h"

namespace pairinv {

inline constexpr double degree = pi / 180;

/// From each site of a link to the next.
using LinkVectors = std::array<Vector3, 3>;

double coordinate_value(Coordinate coordinate, const LinkVectors& vectors);

/// The density of the coordinate for sites that are placed at random, up to a factor.
double ideal_density(Coordinate coordinate, int dimension, double value);

struct Interval {
  double from;
  double to;

  [[nodiscard]] double width() const { return to - from; }
};
/// That of a bond has no end.
Interval domain_of(Coordinate coordinate);

/// The terms of a bonded channel have no cutoff.
inline Potential bonded_potential(std::vector<Term> terms) { return {std::move(terms), infinity}; }

/// A dihedral's is periodic. Beyond the ends of a table the others rise as a parabola. With `shift`
/// it is zero at its minimum.
RadialFunction bonded_function(Coordinate coordinate, const Potential& potential);

/// Where the function lies within `height` of its minimum, with any barriers between.
Interval low_interval(Coordinate coordinate, const RadialFunction& function, double height);

}  // namespace pairinv
