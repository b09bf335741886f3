#include "sampling/moves/pencils.h"

#include <algorithm>
#include <numeric>

namespace pairinv {
namespace {

/// A pencil is at least so many rows wide, so that its borders move when the board is shifted.
constexpr std::uint32_t narrowest_pencil = 2;
/// Of one colour along an axis, in 2D and in 3D: 64 domains keep a node's threads busy.
constexpr std::array<std::uint32_t, 2> most_pencils{64, 8};

}  // namespace

Pencils::Pencils(int dimension, std::uint32_t rows, bool in_pairs, RandomStream& random)
    : dimension_(dimension), rows_(rows) {
  const std::uint32_t along =
      std::min(rows / (2 * narrowest_pencil), most_pencils.at(dimension - 2));
  const std::uint32_t layers = dimension == 3 ? rows : 1;
  std::vector<std::uint32_t> order(dimension == 3 ? along * along : along);
  std::iota(order.begin(), order.end(), 0);
  for (std::uint32_t i = 0; in_pairs && i < order.size(); ++i)
    std::swap(order[i], order[i + random.below(order.size() - i)]);
  const std::uint32_t group = in_pairs ? 2 : 1;
  domains_a_colour_ = (order.size() + group - 1) / group;
  members_.resize(domains_a_colour_ << (dimension - 1));

  const std::uint32_t shift_y = random.below(rows);
  const std::uint32_t shift_z = random.below(layers);
  for (std::uint32_t row = 0; row < layers * rows; ++row) {
    const std::uint32_t y = (row + shift_y) % rows * 2 * along / rows;
    const std::uint32_t z = (row / rows + shift_z) % layers * 2 * along / rows;
    const std::uint32_t colour = z % 2 * 2 + y % 2;
    owners_.push_back(colour * domains_a_colour_ + order[z / 2 * along + y / 2] / group);
    members_[owners_.back()].push_back(row);
  }
}

Point Pencils::into(std::size_t domain, const Point& point) const {
  const std::vector<std::uint32_t>& own = members_[domain];
  const auto count = static_cast<std::uint32_t>(own.size());
  const std::uint32_t row = own[part_of(point[1], count)];
  const auto within = [&](std::uint64_t index, std::uint32_t fraction) {
    return static_cast<std::uint32_t>(((index << 32U) | fraction) / rows_);
  };
  // The product wraps to the part of y that did not choose the row.
  return {point[0], within(row % rows_, point[1] * count),
          dimension_ == 3 ? within(row / rows_, point[2]) : 0};
}

}  // namespace pairinv
