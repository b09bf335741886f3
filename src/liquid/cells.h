// The cells in r on which theory holds its functions.

#pragma once

#include <vector>

#include "data/target.h"
#include "liquid/short_distance.h"

namespace pairinv {

/// The edges of cells that are fine near the origin and widen outwards, up to `widest`, and end at
/// or just beyond `reach`. Each of the `cores` lies on an edge. The first two arguments are those
/// of all particles together.
std::vector<double> cell_edges(const RadialTable& g2, const ShortDistance& short_distance,
                               const std::vector<double>& cores, double reach, double widest);

/// In structure lengths: six cells to a period of g₂ still show its oscillation.
inline constexpr double widest_cell = 0.12;

/// A channel's g₂ as means over cells, as it would be in an infinite system, where it does not
/// level off at 1 - `deficit` / N. It is empty below `contact`.
Vector cell_means(const Target& target, bool is_radial, double contact, double deficit,
                  const std::vector<double>& edges, int dimension);

}  // namespace pairinv
