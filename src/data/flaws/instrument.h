// The shapes and the usual sizes of what a diffractometer does to S.

#pragma once

#include <vector>

#include "core/geometry.h"
#include "data/calibration.h"
#include "data/flaws/flaw.h"

namespace pairinv {

/// Gaussians of this width and spacing that cover `from` to `to`. With independent unit normal
/// coefficients they make a smooth random function of unit variance. A row a point of `at`.
Matrix smooth_shapes(const Vector& at, double from, double to, double width);

/// The distance between neighbours that a table of S shows: the mean spacing of a liquid, and less
/// in a gas. The flaws' wavenumbers scale with its inverse.
double neighbour_distance(const RadialTable& structure, const StatePoint& state);

/// The smooth shapes that make a background under a table of S, and their usual height.
Matrix background_shapes(const Vector& at, const RadialTable& structure, const StatePoint& state);
inline constexpr double usual_background = 0.02;
/// Careful normalisations of a diffraction pattern differ by a few per cent.
inline constexpr double usual_scale_error = 0.03;
/// Of a table that gives none.
inline constexpr double usual_structure_error = 0.003;

/// The scale, background and resolution of a measured S, at the wavenumbers `at`.
std::vector<Flaw> instrument_flaws(const Calibration& calibration, const RadialTable& structure,
                                   const StatePoint& state, const Vector& at);

/// What a transform to g₂ adds to those: a window, and a guess of S at both ends of its range.
/// `detail` is the finest step in k that the rows resolve.
std::vector<Flaw> transform_flaws(const Stated& k_max, const RadialTable& structure,
                                  const StatePoint& state, const Vector& at, double detail);

/// An uncertain k_max may lie so many of its errors away.
inline constexpr double k_max_deviations = 3;

}  // namespace pairinv
