#include "kernels/cluster_geometry.h"

#include <algorithm>
#include <cmath>

#include "core/threads.h"

namespace pairinv {
namespace {

struct TreeNode {
  std::span<std::uint32_t> particles;
  std::array<double, 3> sides;
};

/// Across the longest side. The first half has whole `units`.
std::array<TreeNode, 2> halve_node(const TreeNode& node, std::span<const Point> positions,
                                   std::size_t unit) {
  const auto& [particles, sides] = node;
  const auto axis = std::ranges::max_element(sides) - sides.begin();
  const std::size_t half = (particles.size() + unit - 1) / unit / 2 * unit;
  std::nth_element(
      particles.begin(), particles.begin() + static_cast<long>(half), particles.end(),
      [&](std::uint32_t a, std::uint32_t b) { return positions[a][axis] < positions[b][axis]; });
  std::array halves{TreeNode{particles.first(half), sides},
                    TreeNode{particles.subspan(half), sides}};
  halves[0].sides[axis] =
      sides[axis] * static_cast<double>(half) / static_cast<double>(particles.size());
  halves[1].sides[axis] -= halves[0].sides[axis];
  return halves;
}

void sort_part(const TreeNode& node, std::span<const Point> positions, std::size_t lanes) {
  const std::size_t group = ClusterPairs::group_size(lanes);
  if (node.particles.size() <= group) return;
  for (const TreeNode& half :
       halve_node(node, positions, node.particles.size() > lanes ? lanes : group))
    sort_part(half, positions, lanes);
}

}  // namespace

void sort_into_clusters(const std::vector<std::span<std::uint32_t>>& species,
                        std::span<const Point> positions, int dimension, std::size_t part_size,
                        std::size_t lanes) {
  std::array<double, 3> sides{};
  std::fill_n(sides.begin(), dimension, 1.0);
  std::vector<TreeNode> level(species.size());
  for (std::size_t a = 0; a < species.size(); ++a) level[a] = {species[a], sides};
  // Level by level, so that threads share the nodes of each.
  while (!level.empty()) {
    std::vector<TreeNode> next(2 * level.size());
    in_parallel(level.size(), [&](std::size_t i) {
      if (level[i].particles.size() <= part_size) return sort_part(level[i], positions, lanes);
      std::ranges::copy(halve_node(level[i], positions, part_size), &next[2 * i]);
    });
    std::erase_if(next, [](const TreeNode& node) { return node.particles.empty(); });
    level = std::move(next);
  }
}

BoundingBox bounding_box(const Axes& axes, Run slots, int dimension) {
  BoundingBox box{};
  for (int axis = 0; axis < dimension; ++axis) {
    const std::span members(axes[axis] + slots.begin, slots.count);
    std::int32_t low = 0;
    std::int32_t high = 0;
    for (const std::uint32_t x : members) {
      low = std::min(low, static_cast<std::int32_t>(x - members[0]));
      high = std::max(high, static_cast<std::int32_t>(x - members[0]));
    }
    box.centre[axis] = members[0] + static_cast<std::uint32_t>((std::int64_t{low} + high) / 2);
    box.half_sides[axis] = static_cast<float>(std::int64_t{high} - low) / 2;
  }
  return box;
}

float squared_gap(const BoundingBox& one, const BoundingBox& other) {
  float sum = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto apart =
        static_cast<float>(static_cast<std::int32_t>(one.centre[axis] - other.centre[axis]));
    const float gap =
        std::max(std::abs(apart) - one.half_sides[axis] - other.half_sides[axis], 0.0F);
    sum += gap * gap;
  }
  return sum;
}

}  // namespace pairinv
