#include "measure/pair_histogram.h"

#include "model/site_layout.h"

namespace pairinv {

PairHistogram::PairHistogram(const StatePoint& state, const MeasurementPlan& plan,
                             const Kernels& kernels)
    : state_(state),
      channels_(plan.channels),
      bin_width_(plan.bin_width),
      range_(plan.bins * plan.bin_width),
      kernels_(&kernels),
      starts_(channels_.species_starts(state.particles)),
      ideal_pairs_(plan.bins) {
  if (channels_.has_molecules()) exclusions_ = SiteLayout(channels_, state.particles).exclusions();
  for (int bin = 0; bin < plan.bins; ++bin) {
    ideal_pairs_[bin] = state.particles * state.density / 2 *
                        shell_volume(state.dimension, bin * bin_width_, (bin + 1) * bin_width_);
  }
}

Matrix PairHistogram::count_pair(SpeciesCells cells, int pair, std::span<const Point> positions,
                                 Stretch part) const {
  const auto [a, b] = channels_.species_of(pair);
  const double unit = state_.box_length() / fixed_point_box;
  const auto limit = static_cast<float>(square(range_ / unit));
  const auto scale = static_cast<float>(unit / bin_width_);
  const bool single = channels_.size() == 1 && exclusions_.empty();
  const int first = starts_[b];
  CellList& list = cells[a];
  // The squared distances from a particle of b to those of a, each pair once.
  const auto neighbours = [&, alike = a == b](int i) -> std::span<const float> {
    const Point& point = positions[i];
    const std::uint32_t slot = alike ? list.slot_of(point, i - first) : list.no_slot();
    // One channel needs no directions, and saves a pass over the neighbours.
    if (single) return list.later_neighbours(point, slot, limit);
    const CellList::Gathered near =
        alike ? list.gather_later(point, slot) : list.gather_around(point, slot);
    cells.resolve(near, point);
    return {cells.squared(), near.count};
  };
  // By the same kernel, so that each is taken out of the very bin in which it was counted.
  std::array<std::vector<std::uint32_t>, 3> axes;
  const auto excluded = [&, own = a](int i) -> std::span<const float> {
    for (auto& along : axes) along.clear();
    for (const int j : exclusions_[i]) {
      if (j < starts_[own] || j >= std::min(starts_[own + 1], i)) continue;
      for (std::size_t axis = 0; axis < 3; ++axis) axes.at(axis).push_back(positions[j][axis]);
    }
    const auto count = static_cast<std::uint32_t>(axes[0].size());
    for (auto& along : axes) along.resize(count + vector_padding);
    cells.resolve({{axes[0].data(), axes[1].data(), axes[2].data()}, count}, positions[i]);
    return {cells.squared(), count};
  };

  const Index rows = ideal_pairs_.size() + 1;  // rounding can reach the spare last bin
  Eigen::VectorX<std::int64_t> counts = Eigen::VectorX<std::int64_t>::Zero(rows);
  Matrix sums = Matrix::Zero(rows, channels_.harmonic_count());
  std::vector<std::int32_t> neighbour_bins;
  for (std::size_t i = part.begin; i < part.end; ++i) {
    const std::span<const float> squared = neighbours(first + static_cast<int>(i));
    if (neighbour_bins.size() < squared.size() + vector_padding)
      neighbour_bins.resize(2 * squared.size() + vector_padding);
    std::int32_t* const bins = neighbour_bins.data();
    kernels_->bin_distances(squared.data(), squared.size(), scale, bins);
#pragma GCC unroll 4
    for (std::size_t j = 0; j < squared.size(); ++j) ++counts[bins[j]];
    for (int h = 1; h < sums.cols(); ++h) {
      const float* values = cells.harmonic(h);
      for (std::size_t j = 0; j < squared.size(); ++j) sums(bins[j], h) += values[j];
    }
    if (exclusions_.empty()) continue;
    const std::span<const float> within = excluded(first + static_cast<int>(i));
    neighbour_bins.resize(std::max(neighbour_bins.size(), within.size() + vector_padding));
    kernels_->bin_distances(within.data(), within.size(), scale, neighbour_bins.data());
    for (std::size_t j = 0; j < within.size(); ++j)
      --counts[std::min<Index>(neighbour_bins[j], rows - 1)];
  }
  sums.col(0) = counts.cast<double>();
  return sums.topRows(ideal_pairs_.size());
}

Matrix PairHistogram::count(std::span<const Point> positions) {
  Matrix sums(ideal_pairs_.size(), channels_.size());
  if (sums.rows() == 0) return sums;
  if (cells_) {
    cells_->rebuild(positions);
  } else {
    cells_.emplace(state_, channels_, std::vector(channels_.species_count(), range_), positions,
                   *kernels_);
  }
  for (int pair = 0; pair < channels_.pairs(); ++pair) {
    const int b = channels_.species_of(pair)[1];
    sums.middleCols(channels_.channel(pair), channels_.harmonic_count()) =
        sum_stretches(starts_[b + 1] - starts_[b],
                      [&](Stretch part) { return count_pair(*cells_, pair, positions, part); });
  }
  return sums;
}

Matrix PairHistogram::measure(std::span<const Point> positions) {
  // Of whole particles, so not quite the mole fraction.
  const auto share = [&](int a) {
    return static_cast<double>(starts_[a + 1] - starts_[a]) / state_.particles;
  };
  Matrix g2 = count(positions);
  for (int c = 0; c < channels_.size(); ++c) {
    const auto [a, b] = channels_.species_of(channels_.pair_of(c));
    const double weight = (a == b ? 1 : 2) * share(a) * share(b) *
                          channels_.harmonic_of(c).mean_square(state_.dimension);
    g2.col(c) = g2.col(c).cwiseQuotient(ideal_pairs_) / weight;
  }
  return g2;
}

}  // namespace pairinv
