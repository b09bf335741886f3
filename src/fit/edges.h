#pragma once

#include <span>
#include <vector>

#include "fit/channel_grid.h"

namespace pairinv {

/// The jumps and kinks that a goal asks for beyond all that the terms of `smooth` can give. They
/// are terms of the given forms, placed to within a cell and with their heights unset.
std::vector<Term> find_edges(const ChannelGrid& grid, const Goal& goal, const Potential& smooth,
                             std::span<const Form> forms);

/// Whether the smooth terms fall to zero within the last cell before the cutoff. That is a jump
/// too, but one whose shape the grid cannot see.
bool hides_a_jump(const ChannelGrid& grid, const Potential& potential);

/// A simulated step is a little rounded, which shows in the two cells beside it. These are the
/// changes of the profile that would sharpen each step, a column each.
Matrix rounding_of_steps(const ChannelGrid& grid, const Potential& potential);

/// The distance of the outermost jump or kink, or 0.
double outermost_edge(const Potential& potential);

/// What an edge must gain in χ². It is the best of some thousand places, among which noise alone
/// gains about 12.
inline constexpr double least_edge_gain = 25;

}  // namespace pairinv
