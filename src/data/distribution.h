// The distribution of a bond length, an angle or a dihedral that a potential is to give.
#pragma once

#include "measure/grids.h"
#include "measure/radial_table.h"
#include "model/bonded.h"

namespace pairinv {

struct Distribution {
  Coordinate coordinate = Coordinate::bond;
  Axis axis{};
  Vector level{};     ///< the share of each bin, times the number of bins
  Vector variance{};  ///< NaN for a bin without data
  bool is_given = false;
  bool is_cut = false;  ///< the table ends where the density is still high

  /// Boltzmann's inversion at the centres of the bins, in kT. It is finite in an empty one.
  [[nodiscard]] Vector energies(int dimension) const;
  /// The level at any value of the coordinate.
  [[nodiscard]] double level_at(double value) const;
};

/// Below this share of its peak, a distribution says only that the energy is high.
inline constexpr double least_known_density = 1e-4;

/// From the density of the coordinate, of any area, in even bins. A bin whose value is NaN has no
/// data. The table of a dihedral may begin anywhere.
Distribution distribution_of(Coordinate coordinate, const RadialTable& table);

/// Of a link by itself, on bins that hold all that it samples.
Distribution ideal_distribution(Coordinate coordinate, int dimension, const Potential& potential,
                                double thermal_energy);

/// Of one kind of molecule: the squares of its end-to-end distance and of its radius of gyration.
struct MoleculeSize {
  std::array<double, 2> mean{};
  std::array<double, 2> error{};
};

}  // namespace pairinv
