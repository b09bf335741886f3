#include "sampling/energy/reciprocal_sum.h"

#include <algorithm>

#include "core/lattice.h"

namespace pairinv {
namespace {

constexpr std::size_t group_width = WaveArrays::width;

/// One of each pair ±n across the axis, shortest first, so that a group's columns are about equally
/// long.
std::vector<std::array<int, 3>> half_columns(int dimensions, double radius) {
  const auto length = [](const std::array<int, 3>& n) { return n[0] * n[0] + n[1] * n[1]; };
  std::vector<std::array<int, 3>> columns;
  for_each_lattice_vector(cube_limits(dimensions, static_cast<int>(radius)),
                          [&](const std::array<int, 3>& n) {
                            if (n >= std::array{0, 0, 0} && length(n) <= square(radius))
                              columns.push_back(n);
                          });
  std::stable_sort(columns.begin(), columns.end(),
                   [&](const auto& a, const auto& b) { return length(a) < length(b); });
  return columns;
}

}  // namespace

ReciprocalSum::ReciprocalSum(const StatePoint& state, const Channels& channels,
                             const Interaction::LongRange& term, const Kernels& kernels)
    : FarEnergy(state, channels, term),
      kernels_(&kernels),
      // A line has its wavevectors in the lanes, and one row along an axis that it lacks.
      axis_(std::max(state.dimension - 1, 1)) {
  const double radius = term.split.wave_cutoff / state.smallest_wavenumber();
  std::vector<std::array<int, 3>> columns = half_columns(axis_, radius);
  columns.resize((columns.size() + group_width - 1) / group_width * group_width,
                 {static_cast<int>(radius) + 1, 0, 0});
  for (std::size_t first = 0; first < columns.size(); first += group_width) {
    const std::span group(&columns[first], group_width);
    for (const auto& n : group) {
      for (std::size_t axis = 0; axis < 2; ++axis) columns_.at(axis).push_back(n.at(axis));
    }
    const double height = std::sqrt(square(radius) - square(group[0][0]) - square(group[0][1]));
    rows_.push_back(state.dimension == 1 ? 1 : static_cast<std::uint32_t>(height) + 1);
    for (std::uint32_t j = 0; j < rows_.back(); ++j) {
      for (const auto& n : group) {
        // Each pair of k and -k is counted once. On the axis, ±j are such a pair.
        const int pairs = j > 0 && n != std::array{0, 0, 0} ? 2 : 1;
        weights_.push_back(static_cast<float>(pairs * wave_weight(std::hypot(n[0], n[1], j))));
      }
    }
  }
  density_.resize(4 * weights_.size());
  change_.resize(4 * weights_.size());
  row_phases_.resize(4 * padded(rows_[0]));
}

WaveArrays ReciprocalSum::arrays(float charge) {
  return {static_cast<std::size_t>(axis_),
          rows_,
          {columns_[0].data(), columns_[1].data()},
          weights_.data(),
          density_.data(),
          change_.data(),
          row_phases_.data(),
          charge};
}

void ReciprocalSum::gather_density(std::span<const Point> positions) {
  // So many particles are added in float, before a double takes over.
  constexpr int float_run = 1024;
  auto part = Eigen::VectorXf::Map(change_.data(), std::ssize(change_));
  Vector sums = Vector::Zero(part.size());
  for (int first = 0; first < std::ssize(positions); first += float_run) {
    part.setZero();
    for (int i = first; i < std::min<long>(first + float_run, std::ssize(positions)); ++i) {
      if (const float charge = charge_of(i); charge != 0)
        kernels_->add_to_waves(arrays(charge), positions[i]);
    }
    sums += part.cast<double>();
  }
  part = sums.cast<float>();
}

double ReciprocalSum::energy_of(const Aligned<float>& density) const {
  double energy = constant();
  for (std::size_t i = 0; i < density.size(); ++i) energy += weight_of(i) * square(density[i]);
  return energy;
}

double ReciprocalSum::propose_all(std::span<const Point> positions) {
  gather_density(positions);
  return energy_of(change_);
}

void ReciprocalSum::add_forces(std::span<const Point> positions, Forces& forces) {
  gather_density(positions);
  for (std::size_t i = 0; i < change_.size(); ++i)
    change_[i] *= static_cast<float>(-4 * pi) * weight_of(i);
  for (int i = 0; i < std::ssize(positions); ++i)
    std::ranges::transform(forces[i], kernels_->wave_slopes(arrays(charge_of(i)), positions[i]),
                           forces[i].begin(), std::plus());
}

double ReciprocalSum::propose(std::span<const Point> /*positions*/, const Change& change) {
  const float charge = moved_charge(change);
  has_change_ = charge != 0;
  return has_change_ ? kernels_->wave_energy_change(arrays(charge), change.from, change.to) : 0;
}

void ReciprocalSum::accept() {
  if (has_change_) kernels_->accumulate(density_.data(), change_.data(), density_.size());
}

}  // namespace pairinv
