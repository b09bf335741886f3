#include "sampling/moves/hybrid.h"
#include "sampling/moves/guide_forces.h"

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
/// In kT, for all particles together, were they placed at random. A liquid's error is far smaller,
/// and changes little in one trajectory.
constexpr double tolerated_ewald_error = 0.6;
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

SimulationTask guide_of(SimulationTask task) {
  task.start = {};
  task.ewald_accuracy =
      std::max(task.ewald_accuracy, tolerated_ewald_error / std::sqrt(task.state.particles));
  return task;
}

}  // namespace

Hybrid::Hybrid(const SimulationTask& task, const Kernels& kernels)
    : guide_(guide_of(task)), kernels_(&kernels), far_(guide_, kernels) {}

bool Hybrid::suits(const SimulationTask& task) {
  return task.plan.channels.harmonic_count() == 1 &&
         std::ranges::none_of(task.potentials, [](const Potential& potential) {
           return potential.core_diameter() > 0;
         });
}

void Hybrid::start(const PairEnergy& pairs) {
  const StatePoint& state = guide_.state;
  const Channels& channels = guide_.plan.channels;
  clusters_.emplace(state, channels.species_starts(state.particles),
                    guide_forces(guide_, pairs.energy_tables(), *kernels_), *kernels_);
  for (int axis = 0; axis < state.dimension; ++axis) velocities_[axis].resize(state.particles);
  trial_velocities_ = velocities_;
  trial_.resize(state.particles);
}

double Hybrid::thermalise(RandomStream& random) {
  Engine engine{random};
  if (trajectories_++ % trajectories_a_direction == 0) {
    boost::random::normal_distribution<float> normal;
    for (std::vector<float>& along : velocities_)
      std::ranges::generate(along, [&] { return normal(engine); });
  } else {
    boost::random::gamma_distribution<double> energy(guide_.state.dimension *
                                                     guide_.state.particles / 2.0);
    rescale(velocities_, std::sqrt(energy(engine) / kinetic_energy(velocities_)));
  }
  return kinetic_energy(velocities_);
}

/// `step` is the time from one evaluation of the forces to the next, on average.
void Hybrid::integrate(const MoveContext& context, double step) {
  constexpr int kicks = sweeps_a_trajectory * forces_a_sweep;
  static_assert(kicks % slow_force_period == 0 && slow_force_period % 2 == 1, "else irreversible");
  clusters_->drift(2 * outer_drift * step);
  for (int kick = 0; kick < kicks; ++kick) {
    context.stop_if_cancelled();
    if (!far_.empty()) {
      clusters_->store(trial_, trial_velocities_);
      far_forces_.assign(trial_.size(), {});
      far_.add_forces(trial_, far_forces_);
      clusters_->add_forces(far_forces_);
    }
    const double share =
        kick % 2 == 0 ? 1 - 2 * outer_drift : (kick + 1 < kicks ? 2 : 1) * outer_drift;
    clusters_->kick_and_drift(step, 2 * share * step,
                              kick % slow_force_period == slow_force_period / 2);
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
  const double potential = clusters_->energy() + energy.further.propose_all(trial_);
  const double ratio = std::exp(before - potential - kinetic_energy(trial_velocities_));
  threshold_ = std::remainder(threshold_ + threshold_drift, 2.0);
  if (std::abs(threshold_) < ratio) {
    threshold_ /= ratio;
    std::swap(positions, trial_);
    std::swap(velocities_, trial_velocities_);
    energy.pairs.rebuild(positions);
    energy.further.accept_all();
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
