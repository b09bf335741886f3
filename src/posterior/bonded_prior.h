// All that is assumed of a bonded potential before the data are seen: a few broad waves of any
// height, plus a Gaussian process of unknown height and smoothness.
#pragma once

#include "posterior/channel_grid.h"
#include "posterior/posterior.h"

namespace pairinv {

/// The columns of the broad waves.
Matrix broad_changes(const ChannelGrid& grid);

/// The columns of a process of height 1. `width` is its correlation length, as a share of the
/// range.
Matrix bonded_process(const ChannelGrid& grid, double width);

/// The ladder of those widths.
inline constexpr std::array bonded_widths{0.02, 0.04, 0.08, 0.16, 0.32};

Block bonded_process_block(const ChannelGrid& grid);

/// Where the target of a channel is empty, the data say only that v is high. This holds it there.
Pointwise empty_bin_prior(const ChannelGrid& grid, std::span<const ChannelView> views);

/// Boltzmann's inversion of an experiment's distribution, as a profile.
Vector inverted_profile(const ChannelGrid& grid, const ChannelView& view);

}  // namespace pairinv
