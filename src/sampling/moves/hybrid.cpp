#include "sampling/moves/hybrid.h"

#include <algorithm>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <cmath>

#include "sampling/moves/guide_forces.h"

namespace pairinv {
namespace {

/// The directions last for about the period of the longest sound wave in a usual box.
constexpr int trajectories_a_direction = 40;
/// In kT, for all particles together, were they placed at random. A liquid's error is far smaller,
/// and changes little in one trajectory.
constexpr double tolerated_ewald_error = 0.6;
/// Metropolis's threshold goes up and down once in twenty trajectories.
constexpr double threshold_drift = 0.1;
/// A flight that misses the threshold by this factor gets no further chance. The way back has the
/// same threshold and passes the same point, so the move stays reversible.
constexpr double hopeless_share = 0.1;
/// Each trajectory has a step within this share of the tuned one, so that none is periodic.
constexpr double step_jitter = 0.1;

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
  for (const std::vector<float>& along : velocities) sum += sum_of_squares(along);
  return sum / 2;
}

void rescale(ClusterList::Velocities& velocities, double factor) {
  for (std::vector<float>& along : velocities)
    Eigen::Map<Eigen::VectorXf>(along.data(), std::ssize(along)) *= static_cast<float>(factor);
}

/// Reflects the logarithm of a kinetic energy about that of its mean, by Metropolis's rule. That
/// takes out the excess of the potential energy too, of which a new draw would leave half.
double mirrored_energy(double energy, double mean, RandomStream& random) {
  const double image = square(mean) / energy;
  return std::log(random.uniform()) < mean * std::log(image / energy) - (image - energy) ? image
                                                                                         : energy;
}

/// A mesh is cheap enough to steer by itself.
SimulationTask guide_of(SimulationTask task) {
  if (!task.uses_mesh) {
    task.ewald_accuracy =
        std::max(task.ewald_accuracy, tolerated_ewald_error / std::sqrt(task.state.particles));
  }
  return task;
}

}  // namespace

Hybrid::Hybrid(const SimulationTask& task, const Kernels& kernels)
    : guide_(guide_of(task.without_start())),
      kernels_(&kernels),
      integrator_(integrator_for(task.state.particles, task.plan.channels.topology)) {}

bool Hybrid::suits(const SimulationTask& task) {
  return task.plan.channels.harmonic_count() == 1 &&
         std::ranges::none_of(task.potentials, [](const Potential& potential) {
           return potential.core_diameter() > 0;
         });
}

void Hybrid::start(const EnergyTerms& energy) {
  const StatePoint& state = guide_.state;
  const Channels& channels = guide_.plan.channels;
  const std::optional<SiteLayout>& layout = energy.pairs.layout();
  if (layout) links_.emplace(guide_, *layout, energy.pairs.energy_tables());
  clusters_.emplace(
      state, channels.species_starts(state.particles),
      guide_forces(guide_, energy.pairs.energy_tables(), integrator_.slow_weight(), *kernels_),
      *kernels_, layout ? links_->left_out(*layout) : std::vector<std::vector<int>>());
  far_ = guide_.uses_mesh ? energy.further : FurtherTerms(guide_, *kernels_);
  if (layout) {
    velocities_ = bodies_.emplace(guide_, *layout, *links_, *kernels_).resting();
    return;
  }
  for (int axis = 0; axis < state.dimension; ++axis) velocities_[axis].resize(state.particles);
  if (!far_.empty()) trial_.resize(state.particles);
}

double Hybrid::thermalise(RandomStream& random) {
  Engine engine{random};
  boost::random::normal_distribution<float> normal;
  const long turn = trajectories_++;
  if (bodies_ ? turn == 0 : turn % trajectories_a_direction == 0) {
    for (std::vector<float>& along : velocities_)
      std::ranges::generate(along, [&] { return normal(engine); });
    return kinetic_energy(velocities_);
  }
  std::size_t freedom = 0;
  for (std::vector<float>& along : velocities_) {
    freedom += along.size();
    if (!bodies_) continue;
    // A few at a time, so that a reversed flight soon leaves its old path.
    for (std::size_t i = random.below(trajectories_a_direction); i < along.size();
         i += trajectories_a_direction)
      along[i] = normal(engine);
  }
  const double mean = static_cast<double>(freedom) / 2;
  const double before = kinetic_energy(velocities_);
  const double after = bodies_ ? mirrored_energy(before, mean, random)
                               : boost::random::gamma_distribution<double>(mean)(engine);
  rescale(velocities_, std::sqrt(after / before));
  return kinetic_energy(velocities_);
}

/// At every kick. As a slow force, a mesh's would cut the step to a third in a molten salt.
void Hybrid::add_far_forces() {
  if (far_.empty()) return;
  clusters_->store(trial_);
  far_forces_.assign(trial_.size(), {});
  far_.add_forces(trial_, far_forces_);
  clusters_->add_forces(far_forces_);
}

void Hybrid::load(std::span<const Point> positions) {
  if (!bodies_) return clusters_->load(positions, velocities_);
  bodies_->load(positions, velocities_);
  clusters_->load(positions);
}

/// `step` is the time from one evaluation of the forces to the next, on average.
void Hybrid::integrate(const MoveContext& context, double step) {
  clusters_->drift(integrator_.first_drift * step);
  for (const Integrator::Stage& stage : integrator_.stages) {
    context.stop_if_cancelled();
    if (stage.lead > 0) {
      add_far_forces();
      clusters_->lead(stage.lead * step * step);
    }
    add_far_forces();
    clusters_->kick_and_drift(stage.kick * step, stage.drift * step, stage.has_slow);
  }
}

void Hybrid::integrate_bodies(const MoveContext& context, double step) {
  const auto fly = [&](double steps) {
    bodies_->fly(steps * step, steps * context.chain.time_step);
  };
  fly(integrator_.first_drift);
  for (const Integrator::Stage& stage : integrator_.stages) {
    context.stop_if_cancelled();
    far_forces_.assign(bodies_->points.size(), {});
    clusters_->move_to(bodies_->points);
    clusters_->take_forces(far_forces_, stage.has_slow);
    far_.add_forces(bodies_->points, far_forces_);
    bodies_->kick(far_forces_, stage.kick * step);
    fly(stage.drift);
  }
  clusters_->move_to(bodies_->points);
}

double Hybrid::fly(const MoveContext& context, double step) {
  FurtherTerms& further = context.energy.further;
  if (bodies_) {
    integrate_bodies(context, step);
    return clusters_->energy() + further.propose_all(bodies_->points) +
           links_->pair_energy(bodies_->points);
  }
  integrate(context, step);
  if (!trial_.empty()) clusters_->store(trial_);
  return clusters_->energy() + further.propose_all(trial_);
}

void Hybrid::sweep(const MoveContext& context) {
  if (++sweeps_ % integrator_.sweeps > 0) return;
  EnergyTerms& energy = context.energy;
  std::vector<Point>& positions = context.chain.positions;
  if (!clusters_) {
    start(energy);
    threshold_ = 2 * context.random.uniform() - 1;
  }
  const double before = energy.total + thermalise(context.random);
  const double step =
      context.chain.time_step * (1 + step_jitter * (2 * context.random.uniform() - 1));
  threshold_ = std::remainder(threshold_ + threshold_drift, 2.0);
  MoveCounts& counts = context.counts;
  load(positions);
  double potential = 0;
  double ratio = 0;
  for (int chance = 0; chance < integrator_.chances; ++chance) {
    potential = fly(context, step);
    ratio =
        std::exp(before - potential -
                 (bodies_ ? kinetic_energy(bodies_->velocities()) : clusters_->kinetic_energy()));
    if (chance == 0) counts.trajectories_accepted += std::isnan(ratio) ? 0 : std::min(ratio, 1.0);
    const double needed = std::abs(threshold_);
    const bool is_near_miss = ratio > hopeless_share * needed && ratio <= needed;
    if (!is_near_miss) break;
  }
  if (std::abs(threshold_) < ratio) {
    threshold_ /= ratio;
    clusters_->store(positions);
    if (bodies_) {
      velocities_ = bodies_->velocities();
    } else {
      clusters_->store(velocities_);
      energy.pairs.rebuild(positions);
    }
    energy.further.accept_all();
    energy.total = potential;
  } else {
    rescale(velocities_, -1);
  }
  ++counts.trajectories;
  counts.trajectory_energies += energy.total;
}

}  // namespace pairinv
