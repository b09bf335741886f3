#include "measure/observer.h"

#include "measure/faber_ziman.h"

namespace pairinv {

Observer::Observer(const StatePoint& state, const MeasurementPlan& plan, const Kernels& kernels)
    : state_(state),
      plan_(plan),
      histogram_(state, plan, kernels),
      angles_(state, plan),
      starts_(plan.channels.species_starts(state.particles)) {
  if (plan.channels.has_molecules()) layout_.emplace(plan.channels, state.particles);
  if (plan.shells.size() == 0) return;
  if (plan.channels.is_mixture() && plan.channels.harmonic_count() == 1 &&
      slab_estimator_cost(state, plan.shells) <
          plan.channels.species_count() * fft_estimator_cost(state, plan.shells)) {
    mixture_ = slab_mixture_estimator(state.dimension, starts_, plan.shells, kernels);
    return;
  }
  for (int pair = 0; pair < plan.channels.pairs(); ++pair) {
    const auto [a, b] = plan.channels.species_of(pair);
    StatePoint part = plan.channels.state_of(a, state);
    if (a != b) part.particles += starts_[b + 1] - starts_[b];
    const bool by_slabs =
        slab_estimator_cost(part, plan.shells) < fft_estimator_cost(part, plan.shells);
    subsets_.push_back(
        {by_slabs ? slab_estimator(part, plan.shells, kernels) : fft_estimator(part, plan.shells),
         {},
         {}});
  }
}

Vector Observer::pair_statistics(std::span<const Point> positions) {
  Vector column = Vector::Zero(plan_.rows());
  const Matrix g2 = histogram_.measure(positions);
  for (int c = 0; c < g2.cols(); ++c) column.segment(plan_.bin_row(0, c), plan_.bins) = g2.col(c);
  if (plan_.shells.size() > 0) measure_waves(positions, column);
  const auto unwrap = [&](const SiteLayout::Molecule& molecule, std::vector<Vector3>& places) {
    layout_->unwrap(molecule, positions, state_.box_length(), places);
  };
  if (layout_) measure_molecules(*layout_, plan_, unwrap, column);
  return column;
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
  if (mixture_) {
    for (const StructureSample& sample : mixture_(positions)) {
      together.emplace_back(sample.shells);
      largest = std::max(largest, sample.largest_mode);
    }
  }
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const auto [a, b] = channels.species_of(pair);
    if (!mixture_) {
      std::vector<Point> both;
      for (const int one : {a, b}) {
        if (a != b) both.insert(both.end(), members(one).begin(), members(one).end());
      }
      together.push_back(intensities(subsets_[pair], a == b ? members(a) : both, largest));
    }
    together[pair] *= share(a) + (a == b ? 0 : share(b));
  }
  largest_mode_ += (largest - largest_mode_) / ++samples_;

  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const auto [a, b] = channels.species_of(pair);
    Matrix products = together[pair];
    if (a != b)
      products =
          products - together[channels.pair_index(a, a)] - together[channels.pair_index(b, b)];
    const Matrix partial =
        faber_ziman(products, Vector::Ones(products.rows()), {a == b, share(a), share(b), 1});
    for (int h = 0; h < partial.cols(); ++h)
      column.segment(plan_.shell_row(0, channels.channel(pair, h)), partial.rows()) =
          partial.col(h);
  }
}

}  // namespace pairinv
