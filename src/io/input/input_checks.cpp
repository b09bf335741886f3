#include "io/input/input_checks.h"

#include <fmt/format.h>
#include <algorithm>

#include "sampling/configuration.h"
#include "study/defaults.h"

namespace pairinv {
namespace {

/// The largest cutoff or core.
double longest_reach(const PotentialSection& section) {
  double reach = 0;
  for (const ListedPair& pair : section.pairs) {
    reach = std::fmax(std::fmax(reach, pair.radial.cutoff), pair.radial.core_diameter());
    for (const auto& [harmonic, factor] : pair.angular) reach = std::fmax(reach, factor.cutoff);
  }
  return reach;
}

}  // namespace

void check_box(const InputNode& root, const Settings& settings,
               const ExperimentSettings& experiment, const PotentialSection& listed) {
  StatePoint state = experiment.state;
  if (experiment.start_particles > 0) state.particles = experiment.start_particles;
  const double reach = longest_reach(listed);
  const double needed =
      std::ceil(state.density * std::pow(2 * reach, state.dimension) * (1 - 1e-9));
  const Channels& channels = experiment.channels;
  const std::vector<int> in_field = channels.within(settings.channels);
  for (int a = 0; a < channels.species_count(); ++a) {
    const int pair =
        settings.channels.pair_of(in_field[channels.channel(channels.pair_index(a, a))]);
    const double core = listed.pairs[pair].radial.core_diameter();
    if (core >= close_packed_spacing(state.dimension, state.density * channels.fractions[a]))
      throw InputError("system.density",
                       "hard cores of diameter {} do not fit at this density; lower it", core);
    if (state.particles > 0 && channels.state_of(a, state).particles < 2)
      throw InputError("system.particles", "leaves fewer than two particles of {}; raise it",
                       channels.species[a]);
  }
  if (needed <= (state.particles > 0 ? state.particles : most_particles)) return;
  const InputNode& place =
      root["potential"]["cutoff"] ? root["potential"]["cutoff"] : root["potential"];
  place.fail(
      fmt::format("the range {:.5g} exceeds half the box; lower the cutoff or raise "
                  "{}system.particles to {:.0f}",
                  reach, experiment.key, needed));
}

void check_molecules(const InputNode& root, bool has_directions, const Settings& settings) {
  if (!settings.channels.has_molecules()) return;
  if (has_directions)
    throw InputError("system.molecules",
                     "the sites of molecules have no directions; delete `anisotropy`, `angular` "
                     "and `ellipsoid`");
  if (root["sampling"]["process"] && settings.process != Process::equilibrium)
    root["sampling"]["process"].fail("makes no molecules; delete it");
  if (settings.charges.empty() && settings.tail == TailChoice::long_ranged)
    root["potential"].fail("molecules get a long-ranged tail from system.charges only");
}

void check_simulation(const InputNode& root, const PotentialSection& listed, Settings& settings) {
  StatePoint& state = settings.experiments.front().state;
  if (settings.process == Process::cloaked_url) {
    if (root["potential"] || settings.channels.is_mixture() || !settings.charges.empty())
      root["sampling"]["process"].fail("has one species and no potential; delete those keys");
    settings.potentials = {no_potential()};
    if (const int whole = lattice_sites(state.dimension, state.particles);
        state.particles > 0 && state.particles != whole)
      throw InputError("system.particles", "does not fill a cubic lattice; use {}", whole);
  }
  if (state.particles == 0) {
    state.particles = default_particles(settings, longest_reach(listed));
    check_box(root, settings, settings.experiments.front(), listed);
  }
  const InputNode& sampling = root["sampling"];
  const Potential& potential = settings.potentials[0];
  if (settings.process == Process::random_sequential_addition &&
      (settings.potentials.size() > 1 || potential.terms.size() != 1 ||
       potential.core_diameter() == 0 || !settings.charges.empty())) {
    sampling["process"].fail("needs a potential that is one hard_core term");
  }
  const double range = settings.largest_distance > 0
                           ? std::min(settings.largest_distance, state.box_length() / 2)
                           : default_largest_distance(state);
  if (settings.bin_width > range / 4)
    sampling["bin_width"].fail("leaves fewer than 4 bins; narrow it");
  if (range / (settings.bin_width > 0 ? settings.bin_width : 0.02 * state.spacing()) > most_bins) {
    sampling.fail(
        fmt::format("r_max / bin_width is beyond the limit of {} bins; widen the bins", most_bins));
  }
  const double wavenumber = settings.largest_wavenumber > 0 ? settings.largest_wavenumber
                                                            : default_largest_wavenumber(state);
  if (settings.shell_width > 0 && wavenumber / settings.shell_width > most_bins) {
    sampling["shell_width"].fail(
        fmt::format("is beyond the limit of {} shells; widen it", most_bins));
  }
  if (ball_volume(state.dimension, wavenumber / state.smallest_wavenumber()) >
      most_wavevectors(state.dimension)) {
    sampling["k_max"].fail(
        fmt::format("takes in more wavevectors than the limit of {:.0g}; lower it",
                    most_wavevectors(state.dimension)));
  }
}

}  // namespace pairinv
