// How fast the particles rearrange, which tells a liquid from a glass.

#pragma once

#include <span>

#include "sampling/task.h"

namespace pairinv {

/// The correlation between the occupations of small cells in two configurations: 1 if they are the
/// same, and near 0 if they are independent. It does not ask which particle is where.
double overlap(std::span<const Point> first, std::span<const Point> second, int dimension);

/// The time in which the overlap falls by a factor e, in lengths of a chain; 0 if the chains have
/// forgotten their starts. Chain i began at start i, or went round the starts if they were fewer.
double rearrangement_time(std::span<const ChainState> starts, std::span<const ChainState> ends,
                          int dimension);

}  // namespace pairinv
