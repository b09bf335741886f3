#pragma once

#include <concepts>
#include <span>

#include "core/geometry.h"

namespace pairinv {

/// Whether a point is sure to lie within the margin of a particle's focus.
enum class Reach : bool { local, anywhere };

/// The real-space energy of a chain, in kT, with its own copy of the positions in cell lists. Moves
/// are compiled for each kind, so a trial pays for no dispatch.
///
/// A Particle is the one under way, and lasts until another of its species moves. A copy of the
/// whole shares the particles, as a copy of a CellList does.
template <class T>
concept PairEnergy = requires(T pairs, typename T::Particle particle, Point point, float margin,
                              Reach reach, std::span<const Point> positions) {
  // From its index and position.
  requires std::constructible_from<typename T::Particle, T&, std::uint32_t, Point>;
  // Lets the points within a margin (fixed-point) of its position share one scan for neighbours.
  particle.focus(point, margin);
  // With all the others, were it at the point.
  { particle.energy(point, reach) } -> std::same_as<double>;
  particle.move(point, point, reach);
  // These three are those of CellList.
  { particle.has_room(point, point) } -> std::same_as<bool>;
  pairs.make_room();
  pairs.rebuild(positions);

  // For a margin in units of length.
  { pairs.is_focus_worthwhile(0.0) } -> std::same_as<bool>;
  { pairs.total_energy(positions) } -> std::same_as<double>;
  // The two sums that Interaction describes; 0 unless the task measures the pressure.
  { pairs.virial(positions) } -> std::same_as<double>;
  { pairs.impulse(positions) } -> std::same_as<double>;
  { pairs.has_overlaps(positions) } -> std::same_as<bool>;
};

}  // namespace pairinv
