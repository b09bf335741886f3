#include "sampling/energy/site_grid.h"

namespace pairinv {

SiteGrid::SiteGrid(const SiteLayout& layout, const Channels& channels, const StatePoint& state,
                   const Tables& tables, std::span<const Point> positions)
    : layout_(layout), species_(channels.species_count()) {
  for (int i = 0; i < species_ * species_; ++i) {
    const std::optional<PairTable>& table = tables[channels.pair_index(i / species_, i % species_)];
    tables_.push_back(table ? &*table : nullptr);
    if (table) range_squared_ = std::max(range_squared_, table->range_squared);
  }
  // With fewer than four cells across, a particle meets all of them anyway.
  constexpr double fewest_across = 4;
  const double fitting = std::floor(std::min(fixed_point_box / (std::sqrt(range_squared_) + 1),
                                             state.box_length() / state.spacing()));
  if (fitting >= fewest_across) std::fill_n(across_.begin(), state.dimension, fitting);
  cells_.resize(std::size_t{across_[0]} * across_[1] * across_[2]);
  for (std::uint32_t cell = 0; cell < cells_.size(); ++cell) {
    const std::array at{cell / across_[2] / across_[1], cell / across_[2] % across_[1],
                        cell % across_[2]};
    constexpr std::uint32_t neighbourhood = 27;
    for (std::uint32_t n = 0; n < neighbourhood; ++n) {
      const std::array steps{n / 9, n / 3 % 3, n % 3};
      std::uint32_t other = 0;
      bool exists = true;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        exists = exists && (across_.at(axis) > 1 || steps.at(axis) == 1);
        other = other * across_.at(axis) +
                (at.at(axis) + across_.at(axis) + steps.at(axis) - 1) % across_.at(axis);
      }
      if (exists) around_.push_back(other);
    }
  }
  stencil_ = around_.size() / cells_.size();
  for (int i = 0; i < std::ssize(positions); ++i)
    cells_[cell_of(positions[i])].push_back({positions[i], i});
}

void SiteGrid::move(int particle, const Point& from, const Point& to) {
  std::vector<Entry>& cell = cells_[cell_of(from)];
  *std::ranges::find(cell, particle, &Entry::particle) = cell.back();
  cell.pop_back();
  cells_[cell_of(to)].push_back({to, particle});
}

}  // namespace pairinv
