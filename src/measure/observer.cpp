#include "measure/observer.h"

#include "kernels/species_cells.h"

namespace pairinv {
Observer::Observer(const StatePoint& state, const MeasurementPlan& plan, const Kernels& kernels)
    : state_(state),
      plan_(plan),
      kernels_(&kernels),
      histogram_(state, plan, kernels),
      angles_(state, plan),
      starts_(plan.channels.species_starts(state.particles)) {
  for (int pair = 0; plan.shells.size() > 0 && pair < plan.channels.pairs(); ++pair) {
    const auto [a, b] = plan.channels.species_of(pair);
    StatePoint part = plan.channels.state_of(a, state);
    if (a != b) part.particles += starts_[b + 1] - starts_[b];
    const bool direct =
        direct_estimator_cost(part, plan.shells) < fft_estimator_cost(part, plan.shells);
    subsets_.push_back(
        {direct ? direct_estimator(part, plan.shells, kernels) : fft_estimator(part, plan.shells),
         {},
         {}});
  }
}

Vector Observer::pair_statistics(std::span<const Point> positions) {
  Vector column = Vector::Zero(plan_.rows());
  if (plan_.channels.size() == 1) {
    column.head(plan_.bins) = histogram_.measure(positions);
  } else if (plan_.bins > 0) {
    count_pairs(positions, column);
  }
  if (!subsets_.empty()) measure_waves(positions, column);
  return column;
}

void Observer::count_pairs(std::span<const Point> positions, Vector& column) const {
  const Channels& channels = plan_.channels;
  SpeciesCells cells(state_, channels,
                     std::vector(channels.species_count(), plan_.bins * plan_.bin_width), positions,
                     *kernels_);
  const auto scale = static_cast<float>(state_.box_length() / fixed_point_box / plan_.bin_width);
  std::vector<std::int32_t> bins(positions.size() + vector_padding);
  const auto share = [&](int a) {
    return static_cast<double>(starts_[a + 1] - starts_[a]) / state_.particles;
  };

  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const auto [a, b] = channels.species_of(pair);
    // Rounding can reach the spare last bin.
    Matrix sums = Matrix::Zero(plan_.bins + 1, channels.harmonic_count());
    for (int i = starts_[b]; i < starts_[b + 1]; ++i) {
      const Point& point = positions[i];
      const CellList::Gathered near = a == b ? cells[a].gather_later(point, cells.slot_of(i, point))
                                             : cells[a].gather_around(point, cells[a].no_slot());
      cells.resolve(near, point);
      kernels_->bin_distances(cells.squared(), near.count, scale, bins.data());
      for (std::uint32_t j = 0; j < near.count; ++j) ++sums(bins[j], 0);
      for (int h = 1; h < sums.cols(); ++h) {
        const float* values = cells.harmonic(h);
        for (std::uint32_t j = 0; j < near.count; ++j) sums(bins[j], h) += values[j];
      }
    }
    for (int h = 0; h < sums.cols(); ++h) {
      const double weight = (a == b ? 1 : 2) * share(a) * share(b) *
                            channels.harmonics[h].mean_square(state_.dimension);
      column.segment(plan_.bin_row(0, channels.channel(pair, h)), plan_.bins) =
          sums.col(h).head(plan_.bins).cwiseQuotient(histogram_.ideal_pairs()) / weight;
    }
  }
}

Matrix Observer::intensities(Subset& subset, std::span<const Point> positions,
                             double& largest) const {
  const Index count = plan_.channels.harmonic_count();
  if (count == 1) {
    const StructureSample sample = subset.estimator->measure(positions);
    largest = std::max(largest, sample.largest_mode);
    return sample.shells;
  }
  const auto particles = static_cast<double>(positions.size());
  Matrix sums = Matrix::Zero(count, plan_.shells.size());
  std::size_t mode = 0;
  subset.estimator->visit(
      positions, [&](const std::array<int, 3>& n, double intensity, int copies) {
        // The modes come in the same order every time, so their harmonics are found once.
        if (mode == subset.shells.size()) {
          subset.shells.push_back(plan_.shells.find(n));
          for (const Harmonic& harmonic : plan_.channels.harmonics)
            subset.harmonics.push_back(static_cast<float>(
                harmonic.value(state_.dimension, Vector3(n[0], n[1], n[2]).normalized())));
        }
        if (const int shell = subset.shells[mode]; shell >= 0) {
          for (Index h = 0; h < count; ++h)
            sums(h, shell) += copies * intensity * subset.harmonics[mode * count + h];
          largest = std::max(largest, intensity / particles);
        }
        ++mode;
      });
  for (int shell = 0; shell < sums.cols(); ++shell)
    sums.col(shell) = angles_.coefficients(shell, sums.col(shell));
  return sums.transpose() / particles;
}

void Observer::measure_waves(std::span<const Point> positions, Vector& column) {
  const Channels& channels = plan_.channels;
  const auto members = [&](int a) {
    return positions.subspan(starts_[a], starts_[a + 1] - starts_[a]);
  };
  const auto share = [&](int a) {
    return static_cast<double>(members(a).size()) / state_.particles;
  };

  double largest = 0;
  std::vector<Matrix> together;
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const auto [a, b] = channels.species_of(pair);
    std::vector<Point> both;
    for (const int one : {a, b}) {
      if (a != b) both.insert(both.end(), members(one).begin(), members(one).end());
    }
    together.emplace_back((share(a) + (a == b ? 0 : share(b))) *
                          intensities(subsets_[pair], a == b ? members(a) : both, largest));
  }
  largest_mode_ += (largest - largest_mode_) / ++samples_;

  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const auto [a, b] = channels.species_of(pair);
    // 2 Re ρ_a ρ_b* = |ρ_a + ρ_b|² - |ρ_a|² - |ρ_b|²
    Matrix partial = together[pair];
    if (a != b)
      partial =
          (partial - together[channels.pair_index(a, a)] - together[channels.pair_index(b, b)]) / 2;
    partial /= share(a) * share(b);
    partial.col(0).array() += 1 - (a == b ? 1 / share(a) : 0);
    for (int h = 0; h < partial.cols(); ++h)
      column.segment(plan_.shell_row(0, channels.channel(pair, h)), partial.rows()) =
          partial.col(h);
  }
}

}  // namespace pairinv
