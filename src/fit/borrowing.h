#pragma once

#include "fit/selection.h"

namespace pairinv {

/// The pairs of a mixture are often alike but for their strength and size. This is the `donor`'s
/// terms, stretched to the size of `current`, with their exponents held: a basis with few
/// parameters, which a noisy minority pair can still determine. Empty if there is none to lend.
std::vector<Fit> borrowed_bases(const ChannelGrid& grid, const Goal& goal, const Potential& current,
                                const Potential& donor, double stretch, bool free_cutoff);

}  // namespace pairinv
