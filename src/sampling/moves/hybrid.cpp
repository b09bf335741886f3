#include "sampling/moves/hybrid.h"

#include <algorithm>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <cmath>
#include <utility>

namespace pairinv {
namespace {

/// Longer trajectories would save on the exact energy at their ends, but sample it less often.
constexpr int sweeps_a_trajectory = 2;
/// The directions last for about the period of the longest sound wave in a usual box.
constexpr int trajectories_a_direction = 40;
/// In kT. A force whose own error moves the total energy by more than this gets a fine table.
constexpr double tolerated_force_error = 0.15;
/// Metropolis's threshold goes up and down once in twenty trajectories.
constexpr double threshold_drift = 0.1;
/// Each trajectory has a step within this share of the tuned one, so that none is periodic.
constexpr double step_jitter = 0.1;
/// Of the two-stage integrator with the least error (Omelyan, Mryglod and Folk, Phys. Rev. E 65,
/// 056706).
constexpr double outer_drift = 0.1931833275037836;

/// What Boost's distributions draw from. Those of the standard differ between its libraries.
struct Engine {
  using result_type = std::uint32_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }
  result_type operator()() { return random.word(); }

  RandomStream& random;
};

double kinetic_energy(const ClusterList::Velocities& velocities) {
  double sum = 0;
  for (const std::vector<float>& along : velocities)
    sum += Eigen::Map<const Eigen::VectorXf>(along.data(), std::ssize(along))
               .cast<double>()
               .squaredNorm();
  return sum / 2;
}

void rescale(ClusterList::Velocities& velocities, double factor) {
  for (std::vector<float>& along : velocities)
    Eigen::Map<Eigen::VectorXf>(along.data(), std::ssize(along)) *= static_cast<float>(factor);
}

}  // namespace

Hybrid::Hybrid(const SimulationTask& task, const Kernels& kernels)
    : state_(task.state), channels_(task.plan.channels), kernels_(&kernels) {}

bool Hybrid::suits(const SimulationTask& task) {
  return task.plan.channels.harmonic_count() == 1 &&
         std::ranges::none_of(task.potentials, [](const Potential& potential) {
           return potential.core_diameter() > 0 || potential.find(Form::long_range) != nullptr;
         });
}

void Hybrid::start(const PairEnergy& pairs) {
  std::vector<ClusterList::Force> forces;
  for (int pair = 0; pair < channels_.pairs(); ++pair) {
    const std::optional<PairTable>& exact = pairs.energy_tables()[pair];
    if (!exact) continue;
    const auto [a, b] = channels_.species_of(pair);
    CubicTable table(*exact, channels_.state_of(b, state_), CubicTable::coarse);
    if (table.error_variance * channels_.state_of(a, state_).particles >
        square(tolerated_force_error))
      table = CubicTable(*exact, channels_.state_of(b, state_), CubicTable::fine);
    forces.push_back({{a, b}, *exact, std::move(table)});
  }
  clusters_.emplace(state_, channels_.species_starts(state_.particles), std::move(forces),
                    *kernels_);
  for (int axis = 0; axis < state_.dimension; ++axis) velocities_[axis].resize(state_.particles);
  trial_velocities_ = velocities_;
  trial_.resize(state_.particles);
}

double Hybrid::thermalise(RandomStream& random) {
  Engine engine{random};
  if (trajectories_++ % trajectories_a_direction == 0) {
    boost::random::normal_distribution<float> normal;
    for (std::vector<float>& along : velocities_)
      std::ranges::generate(along, [&] { return normal(engine); });
  } else {
    boost::random::gamma_distribution<double> energy(state_.dimension * state_.particles / 2.0);
    rescale(velocities_, std::sqrt(energy(engine) / kinetic_energy(velocities_)));
  }
  return kinetic_energy(velocities_);
}

/// `step` is the time from one evaluation of the forces to the next, on average.
void Hybrid::integrate(const MoveContext& context, double step) {
  clusters_->drift(2 * outer_drift * step);
  for (int left = sweeps_a_trajectory * forces_a_sweep / 2; left > 0; --left) {
    context.stop_if_cancelled();
    clusters_->kick_and_drift(step, 2 * (1 - 2 * outer_drift) * step);
    clusters_->kick_and_drift(step, (left > 1 ? 4 : 2) * outer_drift * step);
  }
}

void Hybrid::sweep(const MoveContext& context) {
  if (++sweeps_ % sweeps_a_trajectory > 0) return;
  EnergyTerms& energy = context.energy;
  std::vector<Point>& positions = context.chain.positions;
  if (!clusters_) {
    start(energy.pairs);
    threshold_ = 2 * context.random.uniform() - 1;
  }
  const double before = energy.total + thermalise(context.random);
  clusters_->load(positions, velocities_);
  integrate(context,
            context.chain.time_step * (1 + step_jitter * (2 * context.random.uniform() - 1)));
  clusters_->store(trial_, trial_velocities_);
  const double potential = clusters_->energy();
  const double ratio = std::exp(before - potential - kinetic_energy(trial_velocities_));
  threshold_ = std::remainder(threshold_ + threshold_drift, 2.0);
  if (std::abs(threshold_) < ratio) {
    threshold_ /= ratio;
    std::swap(positions, trial_);
    std::swap(velocities_, trial_velocities_);
    energy.pairs.rebuild(positions);
    energy.total = potential;
  } else {
    rescale(velocities_, -1);
  }
  MoveCounts& counts = context.counts;
  ++counts.trajectories;
  counts.trajectories_accepted += std::isnan(ratio) ? 0 : std::min(ratio, 1.0);
  counts.trajectory_energies += energy.total;
}

}  // namespace pairinv
