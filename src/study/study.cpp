#include "study/study.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "liquid/hnc.h"
#include "posterior/bonded_prior.h"

namespace pairinv {
namespace {

/// The first cutoff is at least this many times the contact, so that a well can form.
constexpr double least_cutoff_over_contact = 1.5;
/// Re-selection may lengthen a cutoff by this factor, or to these structure lengths, by dimension.
constexpr double cutoff_headroom = 1.5;
constexpr std::array longest_usual_cutoff{7.0, 7.0, 4.5};
/// The long-ranged amplitude lies within so many errors of the small-k fit, but its margin is kept
/// between these shares of it.
constexpr double amplitude_deviations = 3;
constexpr double least_amplitude_margin = 1e-3;
constexpr double largest_amplitude_margin = 0.5;
/// A power law decays faster than the tail, or than r^-d, by at least this exponent.
constexpr double exponent_gap = 0.5;

std::vector<Experiment> make_experiments(const Settings& settings) {
  std::vector<Experiment> experiments;
  for (const ExperimentSettings& given : settings.experiments) {
    experiments.push_back(within(given, [&] { return Experiment(given, settings); }));
    const ReferenceStructure& first = experiments.front().reference;
    const ReferenceStructure& last = experiments.back().reference;
    if (settings.channels.is_mixture() ||
        (first.hyperuniform() == last.hyperuniform() &&
         (!first.hyperuniform() || first.tail.alpha == last.tail.alpha)))
      continue;
    throw InputError(given.key + "target",
                     "its tail ({}) and that of {} ({}) need different potentials; set "
                     "potential.tail and potential.alpha to choose one",
                     describe(last.tail, settings.dimension()), experiments.front().name,
                     describe(first.tail, settings.dimension()));
  }
  return experiments;
}

/// No potential may reach beyond half of any box that it is simulated in.
double room_for(const Study& study, int channel) {
  double room = infinity;
  for (const Experiment& experiment : study.experiments) {
    if (std::ranges::count(experiment.field_channels, channel) > 0)
      room = std::min(room, experiment.first_half_box());
  }
  return room;
}

std::vector<double> first_cutoffs(const Study& study) {
  std::vector<double> cutoffs(study.settings.channels.all(), infinity);
  for (int c = 0; c < study.settings.channels.size(); ++c) {
    double range = 0;
    for (const ChannelView& view : study.views_of(c))
      range = std::max({range, interaction_range(*view.reference, view.channel),
                        least_cutoff_over_contact * view.part().contact()});
    const double given = study.settings.given_cutoff(c);
    cutoffs[c] = given > 0 ? given : std::min(range, room_for(study, c));
  }
  return cutoffs;
}

double largest_cutoff_of(const Study& study, int channel) {
  const Settings& settings = study.settings;
  const double first = study.cutoffs[channel];
  if (settings.method != MethodName::bfgs || !settings.reselect[channel] ||
      settings.given_cutoff(channel) > 0)
    return first;
  const std::vector<ChannelView> views = study.views_of(channel);
  const double usual =
      longest_usual_cutoff.at(settings.dimension() - 1) * innermost(views).part().length();
  return std::min(std::max(usual, cutoff_headroom * first), room_for(study, channel));
}

PotentialGrid make_grids(const Study& study) {
  const Settings& settings = study.settings;
  double thermal_energy = infinity;
  for (const Experiment& experiment : study.experiments)
    thermal_energy = std::min(thermal_energy, experiment.state.thermal_energy);
  std::vector<ChannelGrid> grids;
  std::vector<int> fitted;
  for (int c = 0; c < settings.channels.all(); ++c) {
    const std::vector<ChannelView> views = study.views_of(c);
    grids.push_back(settings.channels.is_bonded(c)
                        ? ChannelGrid(views, thermal_energy)
                        : ChannelGrid(views, thermal_energy, largest_cutoff_of(study, c)));
    if (settings.reselect[c] || settings.is_chosen(c) ||
        count_free_parameters({settings.potentials[c]}) > 0 ||
        (settings.charges.is_fitted && settings.charges.product(settings.channels, c) != 0))
      fitted.push_back(c);
  }
  // A potential that is held as a whole is still simulated and compared.
  if (fitted.empty()) fitted.push_back(0);
  return {grids, fitted};
}

/// Theory fixes the amplitude to within the errors of the small-k fits.
Term hyperuniform_term(const Study& study) {
  Term term =
      make_long_range(study.settings.dimension(), study.experiments[0].reference.tail.alpha, 0);
  Parameter& epsilon = term["epsilon"];
  std::swap(epsilon.lower, epsilon.upper);
  for (const Experiment& experiment : study.experiments) {
    const Tail& tail = experiment.reference.tail;
    const double energy = experiment.state.thermal_energy;
    const double margin = std::clamp(amplitude_deviations * tail.amplitude_error,
                                     least_amplitude_margin * tail.amplitude,
                                     largest_amplitude_margin * tail.amplitude);
    epsilon.value += tail.amplitude * energy / static_cast<double>(study.experiments.size());
    epsilon.lower = std::min(epsilon.lower, (tail.amplitude - margin) * energy);
    epsilon.upper = std::max(epsilon.upper, (tail.amplitude + margin) * energy);
  }
  return term;
}

/// Of a channel that has one.
Term long_range_term(const Study& study, int channel) {
  const Settings& settings = study.settings;
  if (settings.charges.empty()) return hyperuniform_term(study);
  std::vector<double> amplitudes;
  for (const Experiment& experiment : study.experiments) {
    if (!experiment.charges.empty()) amplitudes.push_back(experiment.reference.charges.amplitude);
  }
  Charges charges = settings.charges;
  charges.amplitude = median(amplitudes);
  return coulomb_term(charges, settings.channels, channel, settings.dimension());
}

double least_exponent(const ChannelView& view, bool first) {
  const Tail& tail = view.reference->tail;
  const int dimension = view.reference->state.dimension;
  if (first && view.part().tail.exponent > 0) return view.part().tail.least_exponent;
  return exponent_gap +
         (view.reference->hyperuniform() ? std::max(dimension - tail.alpha, 0.0) : dimension);
}

}  // namespace

Study::Study(Settings input)
    : settings(std::move(input)),
      experiments(make_experiments(settings)),
      cutoffs(first_cutoffs(*this)),
      grids(make_grids(*this)),
      prior(reference_prior(grids, settings.references)) {
  for (const int c : grids.fitted()) {
    if (!grids[c].is_bonded() || !settings.reselect[c]) continue;
    const Pointwise own = empty_bin_prior(grids[c], views_of(c));
    prior.precision(grids.range(c)) = own.precision;
    prior.centre(grids.range(c)) = own.centre;
  }
}

std::vector<std::string> Study::warnings() const {
  std::vector<std::string> all;
  for (const Experiment& experiment : experiments) {
    for (const std::string& warning : experiment.warnings) all.push_back(experiment.about(warning));
  }
  return all;
}

std::vector<ChannelView> Study::views_of(int channel) const {
  std::vector<ChannelView> views;
  for (const Experiment& experiment : experiments) {
    const auto found = std::ranges::find(experiment.field_channels, channel);
    if (found != experiment.field_channels.end())
      views.push_back(
          {&experiment.reference, static_cast<int>(found - experiment.field_channels.begin())});
  }
  return views;
}

Views Study::views_in(const Experiment& experiment) const {
  Views views;
  for (int c = 0; c < experiment.channels.all(); ++c) {
    if (grids.is_fitted(experiment.field_channels[c]))
      views.emplace(experiment.field_channels[c], ChannelView{&experiment.reference, c});
  }
  return views;
}

ChannelRules Study::rules(int channel, bool first) const {
  const Potential& listed = settings.potentials[channel];
  if (settings.channels.is_bonded(channel))
    return {.is_open = first || settings.reselect[channel],
            .families = {},
            .base = bonded_potential({})};
  const std::vector<ChannelView> views = views_of(channel);
  const ChannelStructure& part = innermost(views).part();
  const bool radial = settings.channels.is_radial(channel);
  ChannelRules rules;
  // A baseline's table may have any shape.
  rules.is_open = first || settings.reselect[channel] || settings.method != MethodName::bfgs;
  rules.families = settings.families;
  if (settings.preset == Preset::paper) std::erase(rules.families, Form::spline);
  if (settings.preset == Preset::paper || !radial) std::erase_if(rules.families, is_edge);
  rules.base.cutoff = cutoffs[channel];
  rules.base.shift = listed.shift;
  const ShortDistance& contact = part.short_distance;
  // No fit sees the terms below the first radius, where they may dive.
  const double wall = contact.wall > 0 ? std::max(contact.wall, grids[channel].radii()[0]) : 0;
  rules.base.wall = listed.wall > 0 ? listed.wall : wall;
  if (contact.hard_core > 0 && radial) {
    rules.base.terms.push_back(make_hard_core(contact.hard_core));
    rules.base.terms.back()["sigma"].fixed = contact.core_is_exact;
  }
  if (part.hyperuniform()) rules.base.terms.push_back(long_range_term(*this, channel));

  rules.least_exponent = infinity;
  for (const ChannelView& view : views)
    rules.least_exponent = std::min(rules.least_exponent, least_exponent(view, first));
  rules.reach = first ? cutoffs[channel] : grids[channel].largest_cutoff();
  rules.has_free_cutoff =
      !first && settings.given_cutoff(channel) == 0 && settings.preset != Preset::paper;
  return rules;
}

Potential Study::listed_potential(int channel) const {
  Potential listed = settings.potentials[channel];
  if (settings.channels.is_bonded(channel)) return listed;
  // A channel that is held is used to the letter.
  if (!grids.is_fitted(channel) && !std::isnan(listed.cutoff)) {
    if (settings.charges.product(settings.channels, channel) != 0)
      listed.terms.push_back(long_range_term(*this, channel));
    return listed;
  }
  const std::vector<ChannelView> views = views_of(channel);
  const ChannelStructure& part = innermost(views).part();
  const Potential base = rules(channel, true).base;
  listed.cutoff = base.cutoff;
  listed.wall = base.wall;
  if (listed.find(Form::hard_core) == nullptr)
    listed.wall = std::max(listed.wall, part.short_distance.hard_core);
  if (Term* core = listed.find(Form::hard_core);
      core != nullptr && !(*core)["sigma"].is_set() && base.core_diameter() > 0) {
    Parameter& sigma = (*core)["sigma"];
    sigma.value = std::clamp(base.core_diameter(), sigma.lower, sigma.upper);
    sigma.fixed = part.short_distance.core_is_exact;
  }
  if (Term* tail = listed.find(Form::long_range)) {
    (*tail)["alpha"].value = part.tail.alpha;
  } else if (part.hyperuniform()) {
    listed.terms.push_back(long_range_term(*this, channel));
  }
  return listed;
}

}  // namespace pairinv
