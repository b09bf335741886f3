#include "sampling/moves/wave.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/threads.h"

namespace pairinv {
namespace {

/// Up to this t, three terms of the arc tangent are exact to less than a fixed-point unit.
constexpr double largest_flow = 0.03;
/// The product of so many Jacobians stays within the range of a double.
constexpr std::size_t flow_block = 512;

}  // namespace

Wave::Wave(std::vector<LongWave> waves, const Kernels& kernels)
    : waves_(std::move(waves)), kernels_(&kernels) {
  double sum = 0;
  for (const LongWave& wave : waves_) cumulative_weights_.push_back(sum += wave.weight);
}

double Wave::flow(std::span<const Point> from, std::span<Point> to, const std::array<int, 3>& n,
                  std::uint32_t phase, double t) const {
  const double unit = fixed_point_box / (2 * pi * (square(n[0]) + square(n[1]) + square(n[2])));
  double log_jacobian = 0;
  std::array<std::uint32_t, flow_block> turns{};
  std::array<float, flow_block> cosines{};
  std::array<float, flow_block> sines{};
  for (std::size_t first = 0; first < from.size(); first += flow_block) {
    const std::size_t count = std::min(flow_block, from.size() - first);
    for (std::size_t i = 0; i < count; ++i) turns[i] = phase + wave_phase(n, from[first + i]);
    kernels_->phases(turns.data(), count, cosines.data(), sines.data());
    double inverse_jacobian = 1;
    for (std::size_t i = 0; i < count; ++i) {
      const double x = t * sines[i] / (1 - t * cosines[i]);
      const double turn = 2 * x * (1 - x * x * (1.0 / 3 - x * x / 5));
      inverse_jacobian *= 1 - 2 * t * cosines[i] + t * t;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const double shift = n[axis] * unit * turn;
        to[first + i][axis] = from[first + i][axis] +
                              static_cast<std::uint32_t>(
                                  static_cast<std::int32_t>(shift + std::copysign(0.5, shift)));
      }
    }
    log_jacobian += static_cast<double>(count) * std::log1p(-t * t) - std::log(inverse_jacobian);
  }
  return log_jacobian;
}

void Wave::sweep(const MoveContext& context) {
  // A trial costs a third of a sweep, and the long waves gain little from more than every second.
  constexpr double share_of_sweeps = 0.5;
  if (!turns_.is_due(share_of_sweeps) || !is_needed(context.chain)) return;
  RandomStream& random = context.random;
  std::vector<Point>& positions = context.chain.positions;
  const auto chosen =
      std::ranges::lower_bound(cumulative_weights_, random.uniform() * cumulative_weights_.back());
  const std::array<int, 3> n = waves_[chosen - cumulative_weights_.begin()].n;
  const std::uint32_t phase = random.word();
  // Half a turn of the phase reverses the flow. A fixed size relaxes faster than a random one.
  const double t =
      std::min(context.chain.wave_step / std::sqrt(positions.size()) / 2, largest_flow);

  trial_.resize(positions.size());
  const double log_jacobian = sum_stretches(positions.size(), [&](Stretch part) {
    const std::size_t count = part.end - part.begin;
    return flow(std::span(positions).subspan(part.begin, count),
                std::span(trial_).subspan(part.begin, count), n, phase, t);
  });
  PairEnergy& pairs = context.energy.pairs;
  pairs.rebuild(trial_);
  const double energy = pairs.total_energy(trial_);
  ++context.counts.wave_trials;
  if (energy - context.energy.total - log_jacobian > -std::log(random.uniform()))
    return pairs.rebuild(positions);
  ++context.counts.wave_accepted;
  std::swap(positions, trial_);
  context.energy.total = energy;
}

std::unique_ptr<Move> wave_move(const SimulationTask& task, const Kernels& kernels) {
  std::vector<LongWave> waves = long_waves(task);
  return waves.empty() ? nullptr : std::make_unique<Wave>(std::move(waves), kernels);
}

}  // namespace pairinv
