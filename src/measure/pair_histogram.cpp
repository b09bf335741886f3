#include "measure/pair_histogram.h"

#include "kernels/cell_list.h"

namespace pairinv {

PairHistogram::PairHistogram(const StatePoint& state, const MeasurementPlan& plan,
                             const Kernels& kernels)
    : state_(state), bin_width_(plan.bin_width), ideal_pairs_(plan.bins), kernels_(&kernels) {
  for (int bin = 0; bin < plan.bins; ++bin) {
    ideal_pairs_[bin] = state.particles * state.density / 2 *
                        shell_volume(state.dimension, bin * bin_width_, (bin + 1) * bin_width_);
  }
}

Vector PairHistogram::measure(std::span<const Point> positions) const {
  const Index bins = ideal_pairs_.size();
  if (bins == 0) return {};
  const double range = static_cast<double>(bins) * bin_width_;
  const double unit = state_.box_length() / fixed_point_box;
  CellList cells(state_, range, positions, *kernels_);
  std::vector<std::int32_t> indices(positions.size() + vector_padding);
  std::vector<std::uint64_t> counts(bins + 1);  // rounding can reach the spare last bin
  for (std::uint32_t i = 0; i < positions.size(); ++i) {
    const std::span<float> squared = cells.later_neighbours(
        positions[i], cells.slot_of(positions[i], i), static_cast<float>(square(range / unit)));
    kernels_->bin_distances(squared.data(), squared.size(), static_cast<float>(unit / bin_width_),
                            indices.data());
#pragma GCC unroll 4
    for (std::size_t j = 0; j < squared.size(); ++j) ++counts[indices[j]];
  }
  Vector g2(bins);
  for (Index bin = 0; bin < bins; ++bin)
    g2[bin] = static_cast<double>(counts[bin]) / ideal_pairs_[bin];
  return g2;
}

}  // namespace pairinv
