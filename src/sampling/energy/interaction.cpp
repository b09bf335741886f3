#include "sampling/energy/interaction.h"

#include <algorithm>

namespace pairinv {
namespace {

constexpr double beyond_core = 1 + 1e-5;  // a table must reach past its core, despite rounding
constexpr double least_range = 1e-3;      // spacings; even an ideal gas needs a table

// The widths of edge_kernel. A wide one has less noise, but g₂ must be a parabola across it.
constexpr double widest_contact = 0.06;  // core diameters
constexpr double narrowest_contact = 1e-4;
constexpr double contact_share_of_gap = 0.25;  // near close packing g₂ falls off within the gap
constexpr double widest_impulse = 0.1;         // spacings

/// On [0, 1] its moments are 1, 0, 0, so it reads off the value at 0 of any parabola.
double edge_kernel(double x) { return x > 1 ? 0 : (1 - x) * (12 - 60 * x + 60 * x * x); }

/// Its integral from x to 1.
double edge_integral(double x) { return x > 1 ? 0 : square(1 - x) * (1 - 10 * x + 15 * x * x); }

/// High in the wall a harmonic is level, or it could outweigh the compressed radial table.
RadialFunction channel_energy(const SimulationTask& task, int channel) {
  const Channels& channels = task.plan.channels;
  Potential potential = task.potentials[channel];
  if (channels.is_radial(channel)) return short_range_function(potential);
  const RadialFunction radial =
      potential_function(task.potentials[channels.channel(channels.pair_of(channel))]);
  constexpr double wall_energy = 1000;  // kT; never sampled, and below the knee of a PairTable
  constexpr double innermost = 1e-3;    // of the cutoff; ends the search in a soft potential
  constexpr double search_ratio = 0.99;
  double deep = potential.cutoff;
  while (deep > innermost * potential.cutoff &&
         radial(deep) < wall_energy * task.state.thermal_energy)
    deep *= search_ratio;
  potential.wall = std::max(potential.wall, deep);
  return harmonic_function(potential);
}

double short_cutoff(const Potential& potential) {
  return std::ranges::any_of(potential.terms, is_short_ranged) ? potential.cutoff : 0;
}

double short_reach(const SimulationTask& task, int channel) {
  const Potential& potential = task.potentials[channel];
  const bool is_perturbed =
      !task.perturbations.empty() && !task.perturbations[channel].radii.empty();
  return std::max({short_cutoff(potential), potential.core_diameter() * beyond_core,
                   least_range * task.state.spacing(),
                   is_perturbed ? task.perturbations[channel].radii.back() : 0});
}

/// All pairs share one split, which the strongest charge and the longest reach decide.
std::optional<Interaction::LongRange> split_long_range(const SimulationTask& task) {
  const Channels& channels = task.plan.channels;
  const StatePoint& state = task.state;
  const Charges charges = charges_of(channels, task.potentials);
  if (charges.empty()) return std::nullopt;
  double reach = 0;
  for (int c = 0; c < channels.size(); ++c) {
    if (charges.product(channels, c) != 0) reach = std::max(reach, short_reach(task, c));
  }
  const LongRangeTail tail(state.dimension, charges.alpha);
  const double strength = charges.amplitude / state.thermal_energy;
  const double mean_square = charges.moment(channels, state.particles, 2);
  // No force steers round the step at the real cutoff. Over all particles it must stay below this,
  // in kT, or no trajectory of a huge box would pass.
  constexpr double tolerated_steps = 0.3;
  const double accuracy =
      std::min(task.ewald_accuracy,
               task.uses_mesh ? tolerated_steps / std::sqrt(state.particles) : infinity);
  return Interaction::LongRange{tail,
                                strength,
                                choose_ewald_split(tail, strength * std::sqrt(mean_square), state,
                                                   accuracy, reach, task.uses_mesh),
                                charges,
                                charges.moment(channels, state.particles, 1),
                                mean_square};
}

}  // namespace

Interaction::Interaction(const SimulationTask& task, int channel)
    : state_(task.state),
      short_range_(channel_energy(task, channel)),
      perturbation_(task.perturbations.empty() ? Perturbation() : task.perturbations[channel]),
      cutoff_(short_cutoff(task.potentials[channel])),
      core_(task.potentials[channel].core_diameter()),
      range_(short_reach(task, channel)),
      tail_strength_(task.potentials[channel].tail_amplitude() / state_.thermal_energy),
      long_range_(split_long_range(task)) {
  const double half_box = state_.box_length() / 2;
  if (long_range_ && tail_strength_ != 0) range_ = long_range_->split.real_cutoff;
  range_ = std::min(range_, half_box);
  if (core_ > 0) {
    const double gap = close_packed_spacing(state_.dimension, state_.density) - core_;
    contact_width_ =
        std::max(std::min({widest_contact * core_, contact_share_of_gap * gap, half_box - core_}),
                 narrowest_contact * core_);
  }
}

double Interaction::near_energy(double r) const {
  if (!long_range_ || tail_strength_ == 0) return 0;
  return tail_strength_ * long_range_->tail.near(r, long_range_->split.eta);
}

PairTable Interaction::energy_table() const {
  const auto energy = [&](double r) {
    return short_range_(r) / state_.thermal_energy + perturbation_(r) + near_energy(r);
  };
  return {energy, range_, core_, state_.box_length()};
}

PairTable Interaction::virial_table() const {
  const auto virial = [&](double r) {
    // Backward differences never cross the cutoff.
    constexpr double step = 1e-5;
    double value = -(3 * short_range_(r) - 4 * short_range_(r * (1 - step)) +
                     short_range_(r * (1 - 2 * step))) /
                   (2 * step * state_.thermal_energy);
    if (r > cutoff_) value = 0;
    value -= (perturbation_(r) - perturbation_(r * (1 - step))) / step;
    if (long_range_) value += long_range_->tail.decay_power() * near_energy(r);
    if (core_ > 0) value += core_ / contact_width_ * edge_kernel((r - core_) / contact_width_);
    return value;
  };
  PairTable table(virial, virial_range(), core_, state_.box_length());
  table.core_u = 0;
  return table;
}

PairTable Interaction::continuous_table() const {
  const auto stepless = [&](double r) {
    return short_range_(std::min(r, cutoff_)) / state_.thermal_energy + perturbation_(r) +
           near_energy(r);
  };
  const double level = stepless(virial_range());
  const auto energy = [&](double r) {
    return stepless(r) - level + (core_ > 0 ? edge_integral((r - core_) / contact_width_) : 0);
  };
  PairTable table(energy, virial_range(), core_, state_.box_length());
  table.core_u = 0;
  return table;
}

std::optional<PairTable> Interaction::impulse_table() const {
  const double step = cutoff_ > core_ ? short_range_(cutoff_) / state_.thermal_energy : 0;
  if (step == 0) return std::nullopt;
  const double width = std::min(widest_impulse * state_.spacing(), cutoff_ - core_);
  // g₂ e^{βv} is continuous, so the density of pairs just inside gives that just outside.
  const auto impulse = [&](double r) {
    return cutoff_ * std::expm1(step) / width * edge_kernel((cutoff_ - r) / width);
  };
  return PairTable(impulse, cutoff_, 0, state_.box_length());
}

}  // namespace pairinv
