// Balls, shells and periodic boxes in one to three dimensions.

#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace pairinv {

inline constexpr double pi = std::numbers::pi;

inline double square(double x) { return x * x; }

inline double ball_volume(int dimension, double radius) {
  constexpr std::array unit_ball{2.0, pi, 4.0 * pi / 3.0};
  return unit_ball.at(dimension - 1) * std::pow(radius, dimension);
}

inline double shell_volume(int dimension, double inner, double outer) {
  return ball_volume(dimension, outer) - ball_volume(dimension, inner);
}

inline double sphere_area(int dimension, double radius) {
  return dimension * ball_volume(dimension, 1.0) * std::pow(radius, dimension - 1);
}

/// The distance between neighbours when spheres are packed as densely as possible.
inline double close_packed_spacing(int dimension, double density) {
  constexpr std::array unit_density{1.0, 2.0 / std::numbers::sqrt3, std::numbers::sqrt2};
  return std::pow(unit_density.at(dimension - 1) / density, 1.0 / dimension);
}

/// The nearest of 1, 2 or 5 times a power of ten, so that grids are round in any length unit.
inline double round_length(double length) {
  const double decade = std::pow(10.0, std::floor(std::log10(length)));
  const double mantissa = length / decade;
  if (mantissa < 1.6) return decade;
  if (mantissa < 4.0) return 2 * decade;
  return mantissa < 8.0 ? 5 * decade : 10 * decade;
}

/// A position in 32-bit fixed point: 2^32 is the box side, so a difference taken as a signed
/// integer is the minimum image. Axes beyond the dimension hold zero.
using Point = std::array<std::uint32_t, 3>;
inline constexpr double fixed_point_box = 4294967296.0;

/// The phase of the box's wave n at a point; 2^32 is a full turn.
inline std::uint32_t wave_phase(const std::array<int, 3>& n, const Point& point) {
  return static_cast<std::uint32_t>(n[0]) * point[0] + static_cast<std::uint32_t>(n[1]) * point[1] +
         static_cast<std::uint32_t>(n[2]) * point[2];
}

/// Which of `parts` equal parts of the box holds x.
inline std::uint32_t part_of(std::uint32_t x, std::uint32_t parts) {
  return static_cast<std::uint32_t>((std::uint64_t{x} * parts) >> 32U);
}

inline constexpr long most_particles = 10'000'000;

/// A canonical state point in a periodic cube, in the user's units.
struct StatePoint {
  int dimension = 3;
  double density = 1;
  double thermal_energy = 1;  ///< kT
  int particles = 0;

  [[nodiscard]] double spacing() const { return std::pow(density, -1.0 / dimension); }
  [[nodiscard]] double volume() const { return particles / density; }
  [[nodiscard]] double box_length() const { return std::pow(volume(), 1.0 / dimension); }
  [[nodiscard]] double smallest_wavenumber() const { return 2 * pi / box_length(); }

  /// Names the members once, for messages between ranks and for checkpoints.
  void fields(auto&& field) {
    field("dimension", dimension);
    field("density", density);
    field("thermal_energy", thermal_energy);
    field("particles", particles);
  }
};

}  // namespace pairinv
