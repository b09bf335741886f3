#include "sampling/reciprocal_sum.h"

#include <algorithm>

namespace pairinv {

ReciprocalSum::ReciprocalSum(const StatePoint& state, const Interaction::LongRange& term,
                             const Kernels& kernels)
    : kernels_(&kernels),
      constant_(term.strength * state.particles *
                (term.tail.one_body_energy(term.split.eta, state.density) +
                 term.tail.truncated_energy(term.split.eta, state.density, term.split.real_cutoff,
                                            term.split.wave_cutoff))) {
  const double unit = state.smallest_wavenumber();
  const int limit = static_cast<int>(term.split.wave_cutoff / unit);
  for_each_lattice_vector(cube_limits(state.dimension, limit), [&](const std::array<int, 3>& n) {
    const double k = unit * std::hypot(n[0], n[1], n[2]);
    // k and -k contribute alike, so one of each pair is kept, at twice the weight.
    if (n <= std::array{0, 0, 0} || k > term.split.wave_cutoff) return;
    for (std::size_t axis = 0; axis < 3; ++axis) indices_.at(axis).push_back(n.at(axis));
    weights_.push_back(static_cast<float>(
        term.strength * term.tail.far_transform(k, term.split.eta) / state.volume()));
  });
  const std::size_t count = (weights_.size() + 15) / 16 * 16;
  for (auto& axis : indices_) axis.resize(count);
  weights_.resize(count);
  density_.resize(2 * count);
  change_.resize(2 * count);
}

void ReciprocalSum::reset(std::span<const Point> positions) {
  // Each particle is moved in from the origin, where every cosine is 1 and every sine 0.
  std::vector<double> sums(density_.size());
  std::fill_n(sums.begin(), weights_.size(), static_cast<double>(positions.size()));
  for (const Point& position : positions) {
    propose(Point{}, position);
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += change_[i];
  }
  std::copy(sums.begin(), sums.end(), density_.begin());
}

double ReciprocalSum::energy() const {
  double energy = constant_;
  for (std::size_t i = 0; i < weights_.size(); ++i) {
    energy += weights_[i] * (square(density_[i]) + square(density_[weights_.size() + i]));
  }
  return energy;
}

double ReciprocalSum::propose(const Point& from, const Point& to) {
  const std::size_t count = weights_.size();
  return kernels_->wave_energy_change({{indices_[0].data(), indices_[1].data(), indices_[2].data()},
                                       weights_.data(),
                                       density_.data(),
                                       density_.data() + count,
                                       change_.data(),
                                       change_.data() + count,
                                       count},
                                      from, to);
}

void ReciprocalSum::accept() {
  kernels_->accumulate(density_.data(), change_.data(), density_.size());
}

}  // namespace pairinv
