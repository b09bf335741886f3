#include "inversion/study/study.h"

#include "core/error.h"

namespace pairinv {
namespace {

Analysis analyse_settings(const Settings& settings) {
  const Target target = overall_target(settings.channels, settings.targets);
  if (settings.channels.is_mixture())
    return analyse(target, settings.state, TailChoice::short_ranged);
  if (const Term* tail = settings.potentials[0].find(Form::long_range)) {
    const Parameter& alpha = (*tail)["alpha"];
    return analyse(target, settings.state, TailChoice::long_ranged,
                   alpha.is_set() ? alpha.value : settings.alpha);
  }
  return analyse(target, settings.state, settings.tail, settings.alpha);
}

double given_cutoff(const Potential& listed) {
  return std::isnan(listed.cutoff) ? 0 : listed.cutoff;
}

double half_box(StatePoint state, int particles) {
  state.particles = particles;
  return state.box_length() / 2;
}

int first_box(const Settings& settings, const Analysis& analysis) {
  constexpr int slow_box = 4000;
  if (settings.start_particles > 0) return settings.start_particles;
  if (settings.state.particles > 0 && settings.state.particles <= slow_box)
    return settings.state.particles;
  const double cutoff = given_cutoff(std::ranges::max(settings.potentials, {}, given_cutoff));
  constexpr int paper_box = 500;
  if (settings.preset == Preset::paper && settings.state.particles == 0 &&
      cutoff <= half_box(settings.state, paper_box)) {
    return paper_box;
  }
  int chosen = choose_particles(analysis, settings.state, cutoff,
                                settings.channels.size() > 1 ? 1500 : slow_box);
  constexpr double fewest_of_a_species = 20;
  if (settings.channels.is_mixture())
    chosen = std::max(chosen, static_cast<int>(fewest_of_a_species /
                                               std::ranges::min(settings.channels.fractions)));
  return settings.state.particles > 0 ? std::min(chosen, settings.state.particles) : chosen;
}

double first_cutoff(const Settings& settings, const Analysis& analysis, const Potential& listed,
                    int particles) {
  const double contact = std::max(analysis.short_distance.hard_core, analysis.short_distance.wall);
  const double largest = half_box(settings.state, particles);
  if (largest < contact + 0.5 * analysis.length()) {
    throw InputError("system.particles",
                     "a box of {} particles is too small for particles of size {:.3g}; "
                     "use more, or check the density and the length unit",
                     particles, contact);
  }
  if (!settings.channels.is_mixture() &&
      analysis.short_distance.hard_core >
          close_packed_spacing(settings.state.dimension, settings.state.density)) {
    throw InputError("system.density",
                     "not realizable: cores of diameter {:.4g} do not fit at this density",
                     contact);
  }
  const double cutoff = given_cutoff(listed);
  if (cutoff > 0 && cutoff <= contact && std::ranges::any_of(listed.terms, is_short_ranged)) {
    throw InputError("potential.cutoff",
                     "the cutoff lies inside the target's core, which ends at {:.4g}; raise it",
                     contact);
  }
  return cutoff > 0
             ? cutoff
             : std::max(interaction_range(analysis, largest), std::min(1.5 * contact, largest));
}

std::vector<double> first_cutoffs(const Settings& settings, const ChannelTheory& theory,
                                  int particles) {
  std::vector<double> cutoffs;
  cutoffs.reserve(theory.parts.size());
  for (int c = 0; c < settings.channels.size(); ++c)
    cutoffs.push_back(first_cutoff(settings, theory.parts[c], settings.potentials[c], particles));
  return cutoffs;
}

PotentialGrid make_profiles(const Settings& settings, const ChannelTheory& theory,
                            const std::vector<double>& cutoffs, int particles) {
  std::vector<ChannelGrid> grids;
  std::vector<int> fitted;
  for (int c = 0; c < settings.channels.size(); ++c) {
    const Potential& listed = settings.potentials[c];
    double largest = cutoffs[c];
    if (settings.method == MethodName::bfgs && settings.reselect[c] && given_cutoff(listed) == 0) {
      const double usual = (settings.state.dimension == 3 ? 4.5 : 7) * theory.parts[c].length();
      largest = std::min(std::max(usual, 1.5 * cutoffs[c]), half_box(settings.state, particles));
    }
    grids.emplace_back(theory.parts[c], settings.state, largest);
    if (settings.reselect[c] || settings.is_chosen(c) || listed.free_parameters() > 0)
      fitted.push_back(c);
  }
  // A potential that is held as a whole is still simulated and compared.
  if (fitted.empty()) fitted.push_back(0);
  return {grids, fitted};
}

/// Theory fixes the amplitude to within the error of the small-k fit.
Term long_range_term(const Setup& setup) {
  const Tail& tail = setup.analysis.tail;
  const double energy = setup.settings.state.thermal_energy;
  Term term = make_long_range(setup.settings.state.dimension, tail.alpha, tail.amplitude * energy);
  const double margin =
      std::clamp(3 * tail.amplitude_error, 1e-3 * tail.amplitude, 0.5 * tail.amplitude);
  term["epsilon"].lower = (tail.amplitude - margin) * energy;
  term["epsilon"].upper = (tail.amplitude + margin) * energy;
  return term;
}

}  // namespace

Setup::Setup(Settings input)
    : settings(std::move(input)),
      analysis(analyse_settings(settings)),
      theory(solve_channels(analysis, settings.channels, settings.targets, settings.state)),
      first_particles(first_box(settings, analysis)),
      final_particles(settings.state.particles > 0 ? settings.state.particles : first_particles),
      cutoffs(first_cutoffs(settings, theory, first_particles)),
      grids(make_profiles(settings, theory, cutoffs, first_particles)) {
  for (int pair = 0; pair < settings.channels.pairs(); ++pair) {
    const int c = settings.channels.channel(pair);
    const double core = theory.parts[c].short_distance.hard_core;
    if (core == 0 || settings.is_chosen(c) ||
        settings.potentials[c].find(Form::hard_core) != nullptr)
      continue;
    analysis.warnings.push_back(
        fmt::format("{} jumps at r = {:.5g}, but the potential lists no hard_core term",
                    suffixed("g2", settings.channels.name(c)), core));
  }
  const Target& target = settings.targets[0];
  const int box = box_behind_labels(settings.state, target.structure_factor.x);
  if (box > 0 && target.particles == 0 && target.g2.given()) {
    analysis.warnings.push_back(
        fmt::format("S is tabulated on the wavevectors of a box of {0} particles; if g2 comes from "
                    "that box too, set target.particles: {0}",
                    box));
  }
  if (settings.pressure && analysis.hyperuniform())
    throw InputError("target",
                     "a pressure cannot be matched with a long-ranged tail, whose background sets "
                     "it; delete it");
}

SelectionRules Setup::selection_rules(int channel, bool first) const {
  const Potential& listed = settings.potentials[channel];
  const Analysis& part = theory.parts[channel];
  SelectionRules rules;
  rules.families = settings.families;
  if (settings.preset == Preset::paper) std::erase(rules.families, Form::spline);

  rules.base.cutoff = cutoffs[channel];
  rules.base.shift = listed.shift;
  const ShortDistance& contact = part.short_distance;
  // No fit sees the terms below the first radius, where they may dive.
  const double wall = contact.wall > 0 ? std::max(contact.wall, grids[channel].radii()[0]) : 0;
  rules.base.wall = listed.wall > 0 ? listed.wall : wall;
  if (contact.hard_core > 0 && settings.channels.is_radial(channel)) {
    rules.base.terms.push_back(make_hard_core(contact.hard_core));
    rules.base.terms.back()["sigma"].fixed = contact.core_is_exact;
  }
  if (part.hyperuniform()) rules.base.terms.push_back(long_range_term(*this));

  rules.cosine = !first || oscillates(part, cutoffs[channel]);
  const int dimension = settings.state.dimension;
  rules.least_exponent = analysis.hyperuniform()
                             ? std::max(dimension - analysis.tail.alpha, 0.0) + 0.5
                             : dimension + 0.5;
  if (first && part.tail.exponent > 0) rules.least_exponent = part.tail.least_exponent;
  rules.free_cutoff = !first && given_cutoff(listed) == 0 && settings.preset != Preset::paper;
  rules.most_terms = (first ? 3 : 4) - (settings.channels.is_radial(channel) ? 0 : 1);
  return rules;
}

Potential Setup::listed_potential(int channel) const {
  Potential listed = settings.potentials[channel];
  // A channel that is held is used to the letter.
  const bool held = std::ranges::count(grids.fitted(), channel) == 0;
  if (held && !std::isnan(listed.cutoff)) return listed;
  const Analysis& part = theory.parts[channel];
  const Potential base = selection_rules(channel, true).base;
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
    listed.terms.push_back(long_range_term(*this));
  }
  return listed;
}

}  // namespace pairinv
