#include "kernels/species_cells.h"

namespace pairinv {
SpeciesCells::SpeciesCells(const StatePoint& state, const Channels& channels,
                           const std::vector<double>& ranges, std::span<const Point> positions,
                           const Kernels& kernels, std::uint32_t rows)
    : kernels_(&kernels), starts_(channels.species_starts(state.particles)) {
  for (int a = 0; a < channels.species_count(); ++a) {
    lists_.emplace_back(channels.state_of(a, state), ranges[a],
                        positions.subspan(starts_[a], starts_[a + 1] - starts_[a]), kernels, rows);
  }
  for (int h = 1; h < channels.harmonic_count(); ++h)
    polynomials_.push_back(as_polynomial(state.dimension, channels.harmonics[h]));
}

void SpeciesCells::rebuild(std::span<const Point> positions) {
  for (std::size_t a = 0; a < lists_.size(); ++a)
    lists_[a].rebuild(positions.subspan(starts_[a], starts_[a + 1] - starts_[a]));
}

void SpeciesCells::resolve(const CellList::Gathered& near, const Point& point) {
  if (stride_ < near.count + vector_padding) {
    stride_ = padded(2 * near.count) + vector_padding;
    resolved_.assign(stride_ * (polynomials_.size() + 1), 0);
  }
  kernels_->directions(near.axes, near.count, point, polynomials_, resolved_.data(), stride_);
}

}  // namespace pairinv
