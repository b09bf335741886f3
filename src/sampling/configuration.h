// Makes, orders and measures whole configurations.

#pragma once

#include <complex>
#include <span>
#include <vector>

#include "core/geometry.h"
#include "core/random.h"

namespace pairinv {

/// A simple cubic lattice with random vacancies. Unlike a close-packed lattice it melts at once.
std::vector<Point> lattice_start(const StatePoint& state, RandomStream& random);

/// Orders particles so that successive ones are near each other, and with them their memory.
void sort_spatially(std::span<Point> positions, const StatePoint& state, double range);

/// `count` of the particles of a box that is filled with so many copies of a tile along each axis.
std::vector<Point> tiled(std::span<const Point> tile, int dimension, int copies, int count,
                         RandomStream& random);

/// ρ_k / √N for the box's wave n.
std::complex<double> density_wave(std::span<const Point> positions, const std::array<int, 3>& n);

/// The mean over the axes of |ρ_k|²/N for the given harmonic of the box.
double density_wave_intensity(std::span<const Point> positions, int dimension, int harmonic);

/// The number of sites of a cubic lattice that is nearest to `particles`, with two or more along an
/// axis.
int lattice_sites(int dimension, int particles);
/// One point at a uniform place in each cell of that lattice: the cloaked uniformly randomised
/// lattice. The lattice itself is shifted at random.
std::vector<Point> cloaked_lattice(const StatePoint& state, RandomStream& random);

/// Hard spheres added at random where they fit, until the density is reached; nothing if the
/// packing jams first.
std::vector<Point> random_sequential_addition(const StatePoint& state, double diameter,
                                              RandomStream& random);

}  // namespace pairinv
