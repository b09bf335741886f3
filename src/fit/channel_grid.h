#pragma once

#include "liquid/analysis.h"
#include "model/potential.h"

namespace pairinv {

/// The space in which potentials are compared and stepped, whatever their parameters: the
/// short-ranged βv at a set of radii, then the hard-core diameter, then the long-ranged amplitude.
/// The statistics are nearly linear in these coordinates, and far from linear in the parameters.
class ChannelGrid {
 public:
  /// The radii are the cell centres from the closest approach up to `largest_cutoff`.
  ChannelGrid(const Analysis& analysis, const StatePoint& state, double largest_cutoff);

  [[nodiscard]] Index nodes() const { return radii_.size(); }
  [[nodiscard]] Index core_index() const { return nodes(); }
  [[nodiscard]] Index amplitude_index() const { return nodes() + 1; }
  [[nodiscard]] Index size() const { return nodes() + 2; }
  [[nodiscard]] Index first_cell() const { return first_cell_; }

  [[nodiscard]] const Vector& radii() const { return radii_; }
  [[nodiscard]] double length() const { return length_; }
  [[nodiscard]] double inner_radius() const { return inner_radius_; }
  [[nodiscard]] double largest_cutoff() const { return largest_cutoff_; }
  [[nodiscard]] double thermal_energy() const { return thermal_energy_; }
  /// The changes of diameter and of ε that move their coordinates by 1, comparable to 1 kT.
  [[nodiscard]] double core_unit() const { return 0.05 * length_; }
  [[nodiscard]] double amplitude_unit() const { return amplitude_unit_; }

  /// By coordinate: 1 where pairs are common, falling to 0 in the wall.
  [[nodiscard]] const Vector& visibility() const { return visibility_; }
  /// The long-ranged part of βv at the radii, for an amplitude coordinate of 1.
  [[nodiscard]] const Vector& tail_shape() const { return tail_shape_; }

  [[nodiscard]] Vector of(const Term& term, double cutoff, bool shift) const;
  [[nodiscard]] Vector of(const Potential& potential) const;

  /// The largest visible entry of a change, in kT.
  [[nodiscard]] double extent(const Vector& change) const {
    return change.cwiseProduct(visibility_).cwiseAbs().maxCoeff();
  }

 private:
  double length_;
  double thermal_energy_;
  double largest_cutoff_;
  double amplitude_unit_;
  double inner_radius_ = 0;
  Index first_cell_ = 0;
  Vector radii_;
  Vector visibility_;
  Vector tail_shape_;
};

/// A wanted potential: χ² = |root · profile - data|².
struct Goal {
  Matrix root;
  Vector data;
};

/// χ² = 2 slope·Δ + Δ·curvature·Δ + constant, with Δ = profile - centre.
struct Quadratic {
  Matrix curvature;
  Vector slope;
  Vector centre;

  [[nodiscard]] double operator()(const Vector& grid) const {
    return (grid - centre).dot(2 * slope + curvature * (grid - centre));
  }
  [[nodiscard]] Goal goal() const;
};

}  // namespace pairinv
