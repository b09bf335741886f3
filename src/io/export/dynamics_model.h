// All terms of a result in the units of a dynamics code, and the time step that they allow.

#pragma once

#include "io/export/export.h"
#include "model/bonded.h"

namespace pairinv {

inline constexpr double skin_in_spacings = 0.3;
/// A thermostat damps in so many time steps.
inline constexpr double damping_steps = 200;

/// A bonded potential on an even grid that includes both ends. Angles are in degrees.
struct BondedGrid {
  /// `length` and `energy` are the factors from the result's units.
  BondedGrid(const StoredResult& result, int bonded, double length, double energy);

  struct Row {
    double x;
    double value;
    double force;  ///< minus the slope
  };

  /// With the argument and the force of an angle in radians.
  [[nodiscard]] std::vector<Row> in_radians() const;

  BondedChannel channel;
  int number = 0;  ///< among the channels of its coordinate, from 0
  std::vector<Row> rows;
  Interval common{};     ///< the values that occur at all
  double stiffness = 0;  ///< the largest curvature that is often met; by radians for an angle
};

struct DynamicsModel {
  /// The pairs hold no long-ranged term. Throws InputError for one that is not Coulomb's in 3D.
  DynamicsModel(const StoredResult& result, const Units& wanted, const char* program);

  /// A small part of the shortest period, in length × sqrt(mass / energy).
  [[nodiscard]] double time_step(double mass) const;
  [[nodiscard]] double cutoff() const;
  /// By species, for a program whose Coulomb energy is `constant` q q′ / r; empty without charges.
  [[nodiscard]] std::vector<double> charges(double constant) const;
  [[nodiscard]] std::vector<std::string> remarks() const;

  Units units;
  double length;  ///< the factors from the result's units
  double energy;
  double spacing;
  double thermal_energy;
  Charges tail;
  std::vector<DynamicsPotential> pairs;
  std::vector<BondedGrid> bonded;
};

// GROMACS, OpenMM and VOTCA use nm and kJ/mol, and take reduced units for those.
inline Units molar_units(const Units& own) { return own.reduced() ? own : Units{"nm", "kJ/mol"}; }
inline constexpr double molar_gas_constant = 0.00831446261815324;
inline constexpr double molar_coulomb_constant = 138.935457644;

/// The structure does not depend on the mass. This one gives a usual time scale.
inline double site_mass(const Units& units) { return units.reduced() ? 1 : 40; }

}  // namespace pairinv
