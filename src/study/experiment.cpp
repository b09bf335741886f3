#include "study/experiment.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "data/flaws/empty_core.h"
#include "data/realizability.h"
#include "data/table_noise.h"
#include "liquid/total_fit.h"
#include "study/defaults.h"
#include "study/molecular_reference.h"

namespace pairinv {
namespace {

/// Above this many particles an inversion converges in a smaller box first.
constexpr int slow_box = 4000;
/// Moves cost more with more channels, so a target's own box is used up to slow_box over their
/// number squared, but always up to this.
constexpr int affordable_box = 1500;
/// A smaller box than this is never the target's own choice worth following.
constexpr int smallest_own_box = 50;
/// By dimension: half the box then spans five spacings or more.
constexpr std::array usual_box{500, 500, 1000};
constexpr int paper_box = 500;
/// Half the box holds so many correlation lengths, or screening lengths.
constexpr double correlation_lengths_in_box = 4;
constexpr double screening_lengths_in_box = 6;
/// With fewer, a species has hardly any pairs of its own.
constexpr double fewest_of_a_species = 20;
/// Beyond the contact, in structure lengths, half the box must hold a part of the first shell.
constexpr double least_room = 0.5;
/// An eigenvalue of S(0) below this is lower than a dense liquid's by a factor of ten.
constexpr double ionic_structure = 2e-3;
/// The small-k limit speaks against the stated charges beyond this share, and so many errors. Its
/// expansion in k may be off by a few per cent.
constexpr double tolerated_screening = 0.1;
constexpr double screening_deviations = 4;

/// Theory and the totals differ by less than this, rms, unless the input is wrong.
constexpr double largest_start_misfit = 0.1;

ExperimentSettings with_calibrated_totals(ExperimentSettings given) {
  for (TotalScattering& total : given.totals) calibrate_total(total, given.channels, given.state);
  return given;
}

PairStart pair_start(const Settings& settings, int channel) {
  PairStart start;
  const Potential& listed = settings.potentials[channel];
  const auto is_complete = [](const Term& term) {
    return std::ranges::all_of(term.parameters, &Parameter::is_set);
  };
  if (settings.references.contains(channel)) {
    start.reference = settings.references.at(channel).potential;
  } else if (!listed.terms.empty() && !std::isnan(listed.cutoff) &&
             std::ranges::all_of(listed.terms, is_complete)) {
    start.reference = listed;
  }
  start.core =
      settings.cores.contains(channel) ? settings.cores.at(channel) : listed.core_diameter();
  if (std::isnan(start.core)) start.core = 0;
  return start;
}

ReferenceStructure reference_from_totals(Experiment& experiment, const Settings& settings) {
  std::vector<PairStart> starts;
  starts.reserve(experiment.field_channels.size());
  for (const int c : experiment.field_channels) starts.push_back(pair_start(settings, c));
  GuessedPartials guess = guess_partials(experiment.totals, experiment.channels, experiment.state,
                                         experiment.charges, starts);
  experiment.start_misfit = guess.misfit;
  return {
      experiment.channels, std::move(guess.targets), experiment.state, TailChoice::short_ranged, 0,
      experiment.charges};
}

ReferenceStructure make_reference(const ExperimentSettings& given, const Settings& settings) {
  const Channels& channels = given.channels;
  if (!channels.has_molecules())
    check_realizability(overall_target(channels, given.targets), given.state);
  Targets targets = given.targets;
  for (int c = 0; given.estimates_errors && c < channels.size(); ++c) {
    RadialTable& g2 = targets[c].g2;
    if (!g2.empty() && g2.error.empty())
      g2.error = counting_errors(g2, targets[channels.radial_of(c)].g2, given.state.dimension);
  }
  if (channels.has_molecules()) return molecular_reference(given, std::move(targets));
  for (Target& target : targets) {
    if (target.structure_factor.given())
      calibrate_by_core(target.structure_factor, target.structure_calibration, given.state);
  }
  TailChoice choice = settings.channels.is_mixture() ? TailChoice::short_ranged : settings.tail;
  double alpha = settings.alpha;
  if (const Term* tail = settings.potentials[0].find(Form::long_range)) {
    choice = TailChoice::long_ranged;
    if ((*tail)["alpha"].is_set()) alpha = (*tail)["alpha"].value;
  }
  ReferenceStructure reference(channels, std::move(targets), given.state, choice, alpha,
                               given.charges);
  // No instrument gives an S that vanishes at k = 0, and the least flaw would undo that.
  if (Target& first = reference.parts[0].target; reference.hyperuniform())
    first.g2_calibration.is_estimated = first.structure_calibration.is_estimated = false;
  // Only now: a table that was smoothed would make the empty core seem far too precise.
  for (int c = 0; c < channels.size(); ++c) {
    Target& target = reference.parts[c].target;
    const RadialTable& printed = given.targets[c].structure_factor;
    if (target.structure_calibration.is_estimated && printed.given() &&
        printed.x == target.structure_factor.x)
      target.structure_factor.error =
          pattern_errors(target.structure_factor, rounding_errors(printed.y));
  }
  return reference;
}

int particles_for(const StatePoint& state, double half_box) {
  return static_cast<int>(
      std::min(std::ceil(state.density * std::pow(2 * half_box, state.dimension)),
               double{std::numeric_limits<int>::max()}));
}

/// A box that holds the target's correlations and can be compared with it closely.
int natural_box(const ReferenceStructure& reference, int needed) {
  const Target& target = reference.parts[0].target;
  // In the target's own box every finite-size effect cancels.
  const int own = target.particles > 0
                      ? target.particles
                      : box_behind_labels(reference.state, target.structure_factor.x);
  const int channels = reference.channels.size();
  if (own >= std::max(needed, smallest_own_box) &&
      own <= std::max(slow_box / (channels * channels), affordable_box))
    return own;
  const double lengths = reference.tail.kind == TailKind::screened ? screening_lengths_in_box
                                                                   : correlation_lengths_in_box;
  return std::max(needed, std::clamp(particles_for(reference.state,
                                                   lengths * reference.tail.correlation_length),
                                     usual_box.at(reference.state.dimension - 1), slow_box));
}

int first_box(const Experiment& experiment, const Settings& settings) {
  const int given = experiment.state.particles;
  if (experiment.start_particles > 0) return experiment.start_particles;
  if (given > 0 && given <= slow_box) return given;
  double cutoff = 0;
  for (const int c : experiment.field_channels) cutoff = std::max(cutoff, settings.given_cutoff(c));
  const int needed = particles_for(experiment.state, cutoff * (1 + square(rounding_margin))) +
                     (cutoff > 0 ? largest_molecule(experiment.channels.topology) : 0);
  if (settings.preset == Preset::paper && given == 0 && needed <= paper_box) return paper_box;
  const int chosen = std::max(
      {natural_box(experiment.reference, needed),
       smallest_molecular_box(experiment.channels.topology),
       static_cast<int>(fewest_of_a_species / std::ranges::min(experiment.channels.fractions))});
  return given > 0 ? std::min(chosen, given) : chosen;
}

void check_room(const Experiment& experiment, const Settings& settings) {
  const Channels& channels = experiment.channels;
  const StatePoint& state = experiment.state;
  for (int c = 0; c < channels.size(); ++c) {
    const ChannelStructure& part = experiment.reference.parts[c];
    if (experiment.first_half_box() < part.contact() + least_room * part.length()) {
      throw InputError("system.particles",
                       "a box of {} particles is too small for particles of size {:.3g}; "
                       "use more, or check the density and the length unit",
                       experiment.first_particles, part.contact());
    }
    const auto [a, b] = channels.species_of(channels.pair_of(c));
    if (a == b &&
        part.short_distance.hard_core >
            close_packed_spacing(state.dimension, state.density * channels.fractions[a])) {
      throw InputError("system.density",
                       "not realizable: cores of diameter {:.4g} do not fit at this density",
                       part.contact());
    }
    const int field = experiment.field_channels[c];
    const double cutoff = settings.given_cutoff(field);
    if (cutoff > 0 && cutoff <= part.contact() &&
        std::ranges::any_of(settings.potentials[field].terms, is_short_ranged)) {
      throw InputError("potential.cutoff",
                       "the cutoff lies inside the target's core, which ends at {:.4g}; raise it",
                       part.contact());
    }
  }
}

std::vector<std::string> screening_warnings(const ReferenceStructure& reference) {
  if (const std::optional<ScreeningLimit>& limit = reference.limit) {
    if (limit->ratio == 0)
      return {"S shows no screening of these charges at small k; check system.charges"};
    if (!reference.charges.is_fitted &&
        std::abs(limit->ratio - 1) >
            std::max(tolerated_screening, screening_deviations * limit->error))
      return {fmt::format(
          "at small k, S asks for {:.3g} +- {:.1g} times these charges; check system.permittivity, "
          "or set system.fit: charges",
          std::sqrt(limit->ratio), limit->error / (2 * std::sqrt(limit->ratio)))};
  }
  return {};
}

std::vector<std::string> find_warnings(const Experiment& experiment, const Settings& settings) {
  const ReferenceStructure& reference = experiment.reference;
  std::vector<std::string> warnings = screening_warnings(reference);
  if (experiment.start_misfit > largest_start_misfit) {
    warnings.push_back(fmt::format(
        "theory misses the totals by {:.2g} rms of their self-scattering; check the density, the "
        "lengths and the normalisation, or give each pair a `core` or a `reference`",
        experiment.start_misfit));
  }
  const ChannelSpace& space = *reference.space;
  const double stiffness =
      space.apply(reference.structure.topRows(1), [](double s) { return 1 / s; })
          .row(0)
          .dot(space.identity());
  if (settings.channels.is_mixture() && reference.charges.empty() &&
      !settings.channels.has_molecules() && 1 / stiffness < ionic_structure) {
    warnings.push_back(fmt::format(
        "one combination of the species hardly fluctuates at small k (S = {:.1g}), as the charge "
        "of ions does; short-ranged potentials can only mimic that, so give system.charges",
        1 / stiffness));
  }
  for (int pair = 0; pair < experiment.channels.pairs(); ++pair) {
    const int c = experiment.channels.channel(pair);
    const int field = experiment.field_channels[c];
    const double core = reference.parts[c].short_distance.hard_core;
    if (core == 0 || settings.is_chosen(field) ||
        settings.potentials[field].find(Form::hard_core) != nullptr)
      continue;
    warnings.push_back(
        fmt::format("{} jumps at r = {:.5g}, but the potential lists no hard_core term",
                    suffixed("g2", experiment.channels.name(c)), core));
  }
  const Target& target = experiment.targets[0];
  const int box = box_behind_labels(experiment.state, target.structure_factor.x);
  if (box > 0 && target.particles == 0 && target.g2.given()) {
    warnings.push_back(
        fmt::format("S is tabulated on the wavevectors of a box of {0} particles; if g2 comes from "
                    "that box too, set target.particles: {0}",
                    box));
  }
  return warnings;
}

}  // namespace

Experiment::Experiment(const ExperimentSettings& given, const Settings& settings)
    : ExperimentSettings(with_calibrated_totals(given)),
      field_channels(channels.within(settings.channels)),
      reference(has_only_totals() ? reference_from_totals(*this, settings)
                                  : make_reference(given, settings)),
      first_particles(neutral_box(charges, channels, first_box(*this, settings))),
      final_particles(state.particles > 0 ? state.particles : first_particles) {
  std::ranges::move(find_warnings(*this, settings), std::back_inserter(warnings));
  check_room(*this, settings);
  if (process == Process::random_sequential_addition && process_diameter == 0) {
    process_diameter = reference.short_distance.hard_core;
    if (process_diameter == 0)
      throw InputError("target.process", "g2 shows no hard core; give target.diameter");
  }
  if (!thermodynamics.empty() && charges.is_fitted) {
    throw InputError("target",
                     "`{}` cannot be matched while the charges are fitted; delete it or system.fit",
                     observable_name(thermodynamics.front().observable));
  }
  if (!thermodynamics.empty() && (reference.hyperuniform() || charges.has_background)) {
    throw InputError("target",
                     "`{}` cannot be matched with a long-ranged tail, whose background sets it; "
                     "delete it",
                     observable_name(thermodynamics.front().observable));
  }
}

double Experiment::first_half_box() const {
  StatePoint box = state;
  box.particles = first_particles;
  return box.box_length() / 2;
}

}  // namespace pairinv
