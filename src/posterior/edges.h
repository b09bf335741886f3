// Steps and ramps on a grid, whose edges lie between the radii.

#pragma once

#include "posterior/channel_grid.h"

namespace pairinv {

/// A simulated step is a little rounded, which shows in the two cells beside it. These are the
/// changes of the profile that would sharpen each step, a column each.
Matrix rounding_of_steps(const ChannelGrid& grid, const Potential& potential);

/// A cutoff lies so far beyond the last edge, which can then still move outwards.
inline constexpr double cutoff_over_edge = 1.05;

/// The distance of the outermost jump or kink, or 0.
double outermost_edge(const Potential& potential);

}  // namespace pairinv
