// The grids of the fitted channels, end to end: the space in which an inversion steps.

#pragma once

#include "posterior/channel_grid.h"

namespace pairinv {

class PotentialGrid {
 public:
  /// `profiles` are by channel, and `fitted` lists those that may change.
  PotentialGrid(std::vector<ChannelGrid> grids, std::vector<int> fitted);

  const ChannelGrid& operator[](int channel) const { return grids_[channel]; }
  [[nodiscard]] const std::vector<int>& fitted() const { return fitted_; }
  [[nodiscard]] bool is_fitted(int channel) const {
    return std::ranges::count(fitted_, channel) > 0;
  }
  [[nodiscard]] Index size() const { return visibility_.size(); }
  [[nodiscard]] const Vector& visibility() const { return visibility_; }
  [[nodiscard]] double largest_cutoff() const;
  /// Where a fitted channel's coordinates lie.
  [[nodiscard]] auto range(int channel) const {
    return Eigen::seqN(offsets_[channel], grids_[channel].size());
  }

  [[nodiscard]] Vector of(const Potentials& potentials) const;
  /// The largest visible entry of a change, in kT.
  [[nodiscard]] double extent(const Vector& change) const;

  /// The columns that `part` gives for each fitted channel, side by side.
  [[nodiscard]] Matrix join(const std::function<Matrix(int channel)>& part) const;

  /// Changes of βv at the radii of each fitted channel in turn, with a long-ranged term.
  [[nodiscard]] Matrix at_radii(const Matrix& changes) const;
  /// One channel's part of a vector that is laid out so; zero for a channel that is held.
  [[nodiscard]] Vector radii_part(const Vector& values, int channel) const;
  [[nodiscard]] Vector visibility_at_radii() const;

 private:
  std::vector<ChannelGrid> grids_;
  std::vector<int> fitted_;
  std::vector<Index> offsets_;
  Vector visibility_;
};

}  // namespace pairinv
