#include "runs/forward.h"

#include <algorithm>

#include "core/error.h"
#include "core/interpolation.h"
#include "data/distribution.h"
#include "model/bonded.h"
#include "sampling/chain/cost_model.h"
#include "sampling/moves/large_box.h"

namespace pairinv {
namespace {

/// A particle's size is where v first exceeds the contact energy, in kT, searched inwards in steps
/// of this factor down to this many spacings.
constexpr double contact_energy = 3;
constexpr double contact_search_step = 0.98;
constexpr double smallest_contact = 0.05;
/// It is a wall if v is above the second of these at the first times that size; the structure then
/// has the third times that size.
constexpr double inside_the_wall = 0.7;
constexpr double wall_energy = 10;
constexpr double structure_over_contact = 1.25;
/// The default grids, in feature lengths and in inverse spacings, as those of a comparison.
constexpr double default_bin_width = 0.02;
constexpr double default_shell_width = 0.06;
/// A tail whose last octave holds more than this share of its integral diverges.
constexpr double divergent_share = 1e-5;
/// Equilibration may always take so many seconds, within these sweeps.
constexpr double affordable_seconds = 20;
constexpr double least_equilibration_limit = 300;
constexpr double largest_equilibration_limit = 50000;

/// The mean spacing, or less where a dilute gas has structure on the scale of its particles.
double feature_length(const Potential& potential, const StatePoint& state) {
  const RadialFunction energy = potential_function(potential);
  double contact = state.spacing();
  while (contact > smallest_contact * state.spacing() &&
         !(energy(contact) > contact_energy * state.thermal_energy))
    contact *= contact_search_step;
  const bool has_wall = energy(inside_the_wall * contact) > wall_energy * state.thermal_energy;
  return has_wall ? std::min(state.spacing(), structure_over_contact * contact) : state.spacing();
}

TailCorrection pair_tail(const Potential& potential, const StatePoint& state) {
  if (std::none_of(potential.terms.begin(), potential.terms.end(), is_short_ranged)) return {};
  const RadialFunction energy = bare_function(potential);
  const double cutoff = potential.cutoff;
  const auto piece = [&](int octave) {
    const auto integrand = [&](double r) { return energy(r) * sphere_area(state.dimension, r); };
    return gauss_integral<30>(integrand, std::ldexp(cutoff, octave),
                              std::ldexp(cutoff, octave + 1));
  };
  constexpr int octaves = 40;
  double integral = 0;
  for (int octave = 0; octave < octaves; ++octave) integral += piece(octave);
  if (std::abs(piece(octaves)) > divergent_share * std::abs(integral)) return {unset, unset};
  // The virial, integrated by parts.
  const double surface =
      ball_volume(state.dimension, cutoff) * energy(cutoff * (1 + rounding_margin / 100));
  return {state.density * integral / 2, square(state.density) * (integral + surface) / 2};
}

}  // namespace

SimulationTask forward_task(const Settings& settings) {
  SimulationTask task;
  task.state = settings.experiments.front().state;
  task.process = settings.process;
  task.potentials = settings.potentials;
  task.plan.channels = settings.channels;
  task.ewald_accuracy = settings.ewald_accuracy;
  task.stream.seed = settings.seed;
  const StatePoint& state = task.state;
  const auto given_or = [](double given, double usual) { return given > 0 ? given : usual; };

  double width = round_length(default_bin_width * feature_length(settings.potentials[0], state));
  // A bin edge on the core keeps its jump sharp.
  if (const double core = settings.potentials[0].core_diameter(); core > 0)
    width = core / std::ceil(core / width - rounding_margin);
  task.plan.bin_width = given_or(settings.bin_width, width);
  constexpr int most_default_bins = 2000;
  const double range =
      given_or(settings.largest_distance,
               std::min(default_largest_distance(state), most_default_bins * task.plan.bin_width));
  task.plan.bins = whole_bins(std::min(range, state.box_length() / 2), task.plan.bin_width);
  task.plan.shells =
      uniform_shells(state, given_or(settings.shell_width, default_shell_width / state.spacing()),
                     given_or(settings.largest_wavenumber, default_largest_wavenumber(state)));
  for (int c = settings.channels.size(); c < settings.channels.all(); ++c)
    task.plan.axes.push_back(ideal_distribution(settings.channels.coordinate(c), state.dimension,
                                                settings.potentials[c], state.thermal_energy)
                                 .axis);
  return task;
}

Ensemble run_forward(const Settings& settings, Executor& executor, int chains, Effort& effort) {
  SimulationTask task = forward_task(settings);
  task.sweeps = settings.sweeps;
  task.equilibration = settings.equilibration;
  const auto affordable =
      static_cast<long>(std::clamp(affordable_seconds / CostModel(task).sweep,
                                   least_equilibration_limit, largest_equilibration_limit));
  task.equilibration_limit =
      settings.equilibration > 0
          ? settings.equilibration
          : std::max({settings.sweeps / 2, affordable, sweeps_for_long_waves(task)});
  Ensemble ensemble =
      std::move(Simulator(executor, task.stream, chains, effort, settings.save_interval)
                    .run_chains({{task}})[0]);
  if (ensemble.diagnostics.overlapping) {
    throw InputError(
        "system.density",
        "hard cores of diameter {:.5g} jam before they reach this density; lower it",
        std::ranges::max(settings.potentials, {}, &Potential::core_diameter).core_diameter());
  }
  return ensemble;
}

std::vector<std::string> simulation_warnings(const SimulationTask& task, const Ensemble& ensemble) {
  // Errors need so many correlation times. A wave of a fluid stays below both of the others.
  constexpr double least_correlation_times = 50;
  constexpr double growing_share = 0.05;
  constexpr double highest_fluid_mode = 30;
  std::vector<std::string> warnings;
  if (task.process != Process::equilibrium) return warnings;
  if (!ensemble.diagnostics.equilibrated)
    warnings.emplace_back(
        "a chain was still drifting when sampling began; raise sampling.equilibration");
  if (static_cast<double>(ensemble.sweeps) < least_correlation_times * ensemble.relaxation())
    warnings.push_back(
        fmt::format("the run is shorter than {} correlation times, so its errors are unsure; raise "
                    "sampling.sweeps",
                    least_correlation_times));
  if (ensemble.diagnostics.largest_mode >
      std::max(growing_share * task.state.particles, highest_fluid_mode))
    warnings.emplace_back(
        "one density wave grows with N: the system has frozen, collapsed or separated, or is near "
        "a critical point");
  return warnings;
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
