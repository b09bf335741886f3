// The coordinates in which one channel's potentials are compared and stepped, whatever their
// parameters: the short-ranged v at a set of radii, then the hard-core diameter, then the
// long-ranged amplitude. A vector of them is a *profile*. The statistics are nearly linear in a
// profile, and far from linear in the parameters.

#pragma once

#include <span>

#include "liquid/reference_structure.h"
#include "model/potential.h"
#include "posterior/quadratic.h"

namespace pairinv {

/// One channel of the force field, as one experiment sees it.
struct ChannelView {
  const ReferenceStructure* reference;
  int channel;  ///< among those of the experiment

  [[nodiscard]] bool is_bonded() const { return reference->channels.is_bonded(channel); }
  /// Of a pair, and of a bonded channel.
  [[nodiscard]] const ChannelStructure& part() const { return reference->parts[channel]; }
  [[nodiscard]] const Distribution& distribution() const {
    return reference->distributions[channel - reference->channels.size()];
  }
};

/// The view in which pairs come closest. Its cells make the grid, and its wall and core hold.
const ChannelView& innermost(std::span<const ChannelView> views);

class ChannelGrid {
 public:
  /// To receive fields().
  ChannelGrid() = default;
  /// The radii are cell centres from the closest approach up to `largest_cutoff`. The unit of
  /// energy is `thermal_energy`, the same for all experiments.
  ChannelGrid(std::span<const ChannelView> views, double thermal_energy, double largest_cutoff);
  /// Of a bonded channel. Its "radii" are the centres of bins that hold all distributions. Only
  /// differences of such a potential matter, so a profile has a mean of 0 over the distributions.
  ChannelGrid(std::span<const ChannelView> views, double thermal_energy);

  [[nodiscard]] bool is_bonded() const { return shares_.size() > 0; }
  [[nodiscard]] bool is_periodic() const { return is_periodic_; }
  /// Of a bonded channel: functions at the radii as profiles, and values at any arguments from a
  /// profile, which is level or periodic beyond its ends.
  [[nodiscard]] Matrix centred(const Matrix& values) const;
  [[nodiscard]] Matrix onto(const Vector& arguments) const;

  [[nodiscard]] Index nodes() const { return radii_.size(); }
  [[nodiscard]] Index core_index() const { return nodes(); }
  [[nodiscard]] Index amplitude_index() const { return nodes() + 1; }
  [[nodiscard]] Index size() const { return nodes() + 2; }
  [[nodiscard]] const Vector& radii() const { return radii_; }
  /// Those of the cells around the radii.
  [[nodiscard]] const Vector& edges() const { return edges_; }
  [[nodiscard]] double length() const { return length_; }
  [[nodiscard]] double inner_radius() const { return edges_[0]; }
  /// The prior's σ: where g₂ rises to 1/2, and 0.8 structure lengths if that is further out.
  [[nodiscard]] double diameter() const;
  [[nodiscard]] double largest_cutoff() const { return largest_cutoff_; }
  [[nodiscard]] double thermal_energy() const { return thermal_energy_; }
  /// The changes of diameter and of ε that move their coordinates by 1, comparable to 1 kT.
  [[nodiscard]] double core_unit() const;
  [[nodiscard]] double amplitude_unit() const { return amplitude_unit_; }

  /// By coordinate, the change of βv that an experiment sees when the coordinate moves by 1. It
  /// falls to 0 in the wall, where there are no pairs.
  [[nodiscard]] Vector visibility(const ChannelView& view) const;
  /// The largest over the experiments.
  [[nodiscard]] const Vector& visibility() const { return visibility_; }
  /// The long-ranged part of v at the radii, for an amplitude coordinate of 1.
  [[nodiscard]] const Vector& tail_shape() const { return tail_shape_; }

  [[nodiscard]] Vector of(const Term& term, double cutoff, bool shift) const;
  [[nodiscard]] Vector of(const Potential& potential) const;
  /// The largest visible entry of a change, in kT.
  [[nodiscard]] double extent(const Vector& change) const;

  /// δβv on an experiment's cells for a unit change of each coordinate.
  [[nodiscard]] Matrix onto_cells(const ChannelView& view) const;
  /// A function on those cells, at the radii.
  [[nodiscard]] Vector from_cells(const ChannelView& view, const Vector& cells) const;

  void fields(auto&& field) {
    field("length", length_);
    field("thermal_energy", thermal_energy_);
    field("largest_cutoff", largest_cutoff_);
    field("amplitude_unit", amplitude_unit_);
    field("edges", edges_);
    field("radii", radii_);
    field("visibility", visibility_);
    field("tail_shape", tail_shape_);
    field("shares", shares_);
    field("is_periodic", is_periodic_);
  }

 private:
  double length_ = 0;
  double thermal_energy_ = 0;
  double largest_cutoff_ = 0;
  double amplitude_unit_ = 0;
  Vector edges_;
  Vector radii_;
  Vector visibility_;
  Vector tail_shape_;
  Vector shares_;  ///< of the links, by radius
  bool is_periodic_ = false;
};

}  // namespace pairinv
