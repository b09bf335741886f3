#include "inversion/runs/forward.h"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>

#include "core/error.h"
#include "sampling/cost_model.h"

namespace pairinv {
namespace {

/// The mean spacing, or less where a dilute gas has structure on the scale of its particles.
double feature_length(const Potential& potential, const StatePoint& state) {
  const RadialFunction energy = potential_function(potential);
  double contact = state.spacing();
  while (contact > 0.05 * state.spacing() && !(energy(contact) > 3 * state.thermal_energy))
    contact *= 0.98;
  const bool has_wall = energy(0.7 * contact) > 10 * state.thermal_energy;
  return has_wall ? std::min(state.spacing(), 1.25 * contact) : state.spacing();
}

TailCorrection pair_tail(const Potential& potential, const StatePoint& state) {
  if (std::none_of(potential.terms.begin(), potential.terms.end(), is_short_ranged)) return {};
  const RadialFunction energy = bare_function(potential);
  const double cutoff = potential.cutoff;
  const auto piece = [&](int octave) {
    const auto integrand = [&](double r) { return energy(r) * sphere_area(state.dimension, r); };
    return boost::math::quadrature::gauss<double, 30>::integrate(
        integrand, std::ldexp(cutoff, octave), std::ldexp(cutoff, octave + 1));
  };
  constexpr int octaves = 40;
  double integral = 0;
  for (int octave = 0; octave < octaves; ++octave) integral += piece(octave);
  if (std::abs(piece(octaves)) > 1e-5 * std::abs(integral)) return {unset, unset};
  // The virial, integrated by parts.
  const double surface = ball_volume(state.dimension, cutoff) * energy(cutoff * (1 + 1e-8));
  return {state.density * integral / 2, square(state.density) * (integral + surface) / 2};
}

}  // namespace

SimulationTask forward_task(const Settings& settings) {
  SimulationTask task;
  task.state = settings.state;
  task.process = settings.process;
  task.potentials = settings.potentials;
  task.plan.channels = settings.channels;
  task.ewald_accuracy = settings.ewald_accuracy;
  task.stream.seed = settings.seed;
  const StatePoint& state = task.state;
  const auto given_or = [](double given, double usual) { return given > 0 ? given : usual; };

  double width = round_length(0.02 * feature_length(settings.potentials[0], state));
  // A bin edge on the core keeps its jump sharp.
  if (const double core = settings.potentials[0].core_diameter(); core > 0)
    width = core / std::ceil(core / width - 1e-6);
  task.plan.bin_width = given_or(settings.bin_width, width);
  constexpr int most_default_bins = 2000;
  const double range =
      given_or(settings.largest_distance,
               std::min(default_largest_distance(state), most_default_bins * task.plan.bin_width));
  task.plan.bins = whole_bins(std::min(range, state.box_length() / 2), task.plan.bin_width);
  task.plan.shells =
      uniform_shells(state, given_or(settings.shell_width, 0.06 / state.spacing()),
                     given_or(settings.largest_wavenumber, default_largest_wavenumber(state)));
  return task;
}

Ensemble run_forward(const Settings& settings, Executor& executor, int chains, Effort& effort) {
  const SimulationTask task = forward_task(settings);
  ChainsRequest request;
  request.potentials = settings.potentials;
  request.sweeps_per_chain = settings.sweeps;
  request.equilibration = settings.equilibration;
  const auto affordable = static_cast<long>(std::clamp(20 / CostModel(task).sweep, 300.0, 50000.0));
  request.equilibration_limit = settings.equilibration > 0
                                    ? settings.equilibration
                                    : std::max(settings.sweeps / 2, affordable);
  Ensemble trial = Simulator(executor, task, chains, effort).run_chains(request, {});
  if (trial.diagnostics.overlapping) {
    throw InputError(
        "system.density",
        "hard cores of diameter {:.5g} jam before they reach this density; lower it",
        std::ranges::max(settings.potentials, {}, &Potential::core_diameter).core_diameter());
  }
  return trial;
}

TailCorrection tail_correction(const SimulationTask& task) {
  const Channels& channels = task.plan.channels;
  TailCorrection sum;
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const TailCorrection part = pair_tail(task.potentials[channels.channel(pair)], task.state);
    sum.energy_per_particle += channels.pair_weight(pair) * part.energy_per_particle;
    sum.pressure += channels.pair_weight(pair) * part.pressure;
  }
  return sum;
}

}  // namespace pairinv
