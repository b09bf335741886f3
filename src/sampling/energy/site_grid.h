// The pairs among the sites of molecules, one by one. The vector kernels of the cell lists do not
// know which particle they meet, and taking a bonded pair's wall back out of their sums would drown
// the rest in rounding.

#pragma once

#include <optional>

#include "kernels/pair_table.h"
#include "model/site_layout.h"

namespace pairinv {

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
    for_each_cell(point, [&](const std::vector<Entry>& cell) {
      for (const Entry& other : cell) {
        float squared = 0;
        for (std::size_t axis = 0; axis < 3; ++axis) {
          const auto along =
              static_cast<float>(static_cast<std::int32_t>(other.point[axis] - point[axis]));
          squared += along * along;
        }
        if (squared >= range_squared_ || !wanted(other.particle)) continue;
        const PairTable* table = tables_[row + layout_.species[other.particle]];
        if (table == nullptr || squared >= table->range_squared ||
            layout_.excludes(particle, other.particle))
          continue;
        const float u = squared * table->to_u;
        visit(other.particle, u < table->core_u ? PairTable::overlap_energy +
                                                      table->overlap_fall * (table->core_u - u)
                                                : table->at(u));
      }
    });
  }

  /// Over all pairs: the value times `factor` of the two particles.
  double sum(std::span<const Point> positions,
             const std::function<double(int, int)>& factor = {}) const;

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
  void for_each_cell(const Point& point, const auto& visit) const {
    for (const std::uint32_t cell : std::span(around_).subspan(cell_of(point) * stencil_, stencil_))
      visit(cells_[cell]);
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
