#pragma once

#include "liquid/analysis.h"
#include "liquid/channel_space.h"

namespace pairinv {

/// The Ornstein-Zernike and HNC solution of all channels together.
struct ChannelTheory {
  std::shared_ptr<const ChannelSpace> space;
  /// By channel. A harmonic has the g₂ and the short distances of its pair's radial channel.
  std::vector<Analysis> parts;
  Matrix g2;                     ///< by cell and channel
  Matrix structure;              ///< the matrix S, in the coordinates of the space
  std::vector<double> deficits;  ///< by pair: at fixed N, g₂ levels off at 1 - this / N
};

/// `overall` is the analysis of overall_target(); it gets any further warnings.
ChannelTheory solve_channels(Analysis& overall, const Channels& channels, Targets targets,
                             const StatePoint& state);

}  // namespace pairinv
