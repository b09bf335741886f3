// Puts particles in an order in which neighbours in the array are neighbours in space, and bounds
// them by boxes. Lengths are fixed-point.

#pragma once

#include "kernels/kernels.h"

namespace pairinv {

/// Sorts the indices of each species as the leaves of a k-d tree. Its nodes end on whole parts of
/// `part_size`, within a part on whole clusters of `lanes`, and within a cluster on whole groups.
void sort_into_clusters(const std::vector<std::span<std::uint32_t>>& species,
                        std::span<const Point> positions, int dimension, std::size_t part_size,
                        std::size_t lanes);

/// It holds the points of these slots, across the faces of the cell too.
BoundingBox bounding_box(const Axes& axes, Run slots, int dimension);

/// Of the shortest distance between two boxes.
float squared_gap(const BoundingBox& one, const BoundingBox& other);

}  // namespace pairinv
