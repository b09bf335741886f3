// The pairs of one site of a molecule, one by one. The vector kernels of the cell lists do not
// know which particle they meet, and taking a bonded pair's wall back out of their sums would drown
// the rest in rounding.

#pragma once

#include <optional>

#include "kernels/pair_table.h"
#include "model/site_layout.h"

namespace pairinv {

/// The squared distance, in fixed-point units.
inline float fixed_square(const Point& a, const Point& b) {
  const auto along = [&](std::size_t axis) {
    return static_cast<float>(static_cast<std::int32_t>(a[axis] - b[axis]));
  };
  return along(0) * along(0) + along(1) * along(1) + along(2) * along(2);
}

/// At such a squared distance, with the cost of an overlap.
inline double pair_value(const PairTable& table, float squared) {
  if (squared >= table.range_squared) return 0;
  const float u = squared * table.to_u;
  return u < table.core_u ? PairTable::overlap_energy + table.overlap_fall * (table.core_u - u)
                          : table.at(u);
}

class SiteGrid {
 public:
  /// By pair of species; one that is zero has none.
  using Tables = std::vector<std::optional<PairTable>>;

  /// The layout and the tables must outlive it.
  SiteGrid(const SiteLayout& layout, const Channels& channels, const StatePoint& state,
           const Tables& tables, std::span<const Point> positions);

  void move(int particle, const Point& from, const Point& to);

  /// Calls `visit` with each other particle in range that `wanted` names, and the table's value.
  void for_each_pair(int particle, const Point& point, const auto& wanted,
                     const auto& visit) const {
    const int row = layout_.species[particle] * species_;
    // Those in range are first picked out without a branch, which no processor could foresee.
    constexpr std::size_t room = 64;
    std::array<int, room> others;
    std::array<float, room> squares;
    std::size_t count = 0;
    const auto visit_picked = [&] {
      for (std::size_t i = 0; i < count; ++i) {
        const PairTable* table = tables_[row + layout_.species[others[i]]];
        if (table != nullptr && !layout_.excludes(particle, others[i]))
          visit(others[i], pair_value(*table, squares[i]));
      }
      count = 0;
    };
    for (const std::uint32_t cell :
         std::span(around_).subspan(cell_of(point) * stencil_, stencil_)) {
      for (const Entry& other : cells_[cell]) {
        const float squared = fixed_square(other.point, point);
        others[count] = other.particle;
        squares[count] = squared;
        count += static_cast<std::size_t>(squared < range_squared_) &
                 static_cast<std::size_t>(wanted(other.particle));
        if (count == room) visit_picked();
      }
    }
    visit_picked();
  }

 private:
  struct Entry {
    Point point;
    int particle;
  };

  [[nodiscard]] std::size_t cell_of(const Point& point) const {
    return (part_of(point[0], across_[0]) * across_[1] + part_of(point[1], across_[1])) *
               across_[2] +
           part_of(point[2], across_[2]);
  }

  const SiteLayout& layout_;
  int species_;
  std::vector<const PairTable*> tables_;  ///< a square matrix
  float range_squared_ = 0;
  std::array<std::uint32_t, 3> across_{1, 1, 1};
  std::vector<std::vector<Entry>> cells_;
  std::size_t stencil_ = 0;
  std::vector<std::uint32_t> around_;  ///< by cell, those within range
};

}  // namespace pairinv
