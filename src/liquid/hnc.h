// The potential by the hypernetted chain: βv = h - c - ln g₂.

#pragma once

#include "liquid/reference_structure.h"

namespace pairinv {

/// Gives each part its direct correlation function and its HNC potential, from g₂ and S.
void solve_hnc(ReferenceStructure& reference);

/// The cells inside a soft wall. They hold too few pairs to be fitted, but enough for a value.
struct WallRows {
  Vector radii{};
  Vector g2{};
  Vector direct_correlation{};
  Vector hnc_potential{};
};
WallRows rows_inside_wall(const ReferenceStructure& reference, int channel, double below);

/// By cell and channel: the change of βv that does to g₂ what a unit rise of the density does. In
/// HNC it is minus the convolution of c with itself.
Matrix density_as_potential(const ReferenceStructure& reference);

/// The distance beyond which a channel's HNC potential no longer matters.
double interaction_range(const ReferenceStructure& reference, int channel);

/// The mean of h² over that of |βv| in the outer part of the range, for the first channel. c ~ -βv
/// needs it well below 1.
double asymptotic_ratio(const ReferenceStructure& reference, double range);

}  // namespace pairinv
