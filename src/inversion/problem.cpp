#include "inversion/problem.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/error.h"
#include "theory/linear_response.h"

namespace pairinv {
namespace {

Analysis analyse_settings(const Settings& settings) {
  if (const Term* tail = settings.potential.find(Form::long_range)) {
    const Parameter& alpha = (*tail)["alpha"];
    return analyse(settings.target, settings.state, TailChoice::long_ranged,
                   alpha.is_set() ? alpha.value : settings.alpha);
  }
  return analyse(settings.target, settings.state, settings.tail, settings.alpha);
}

double given_cutoff(const Settings& settings) {
  return std::isnan(settings.potential.cutoff) ? 0 : settings.potential.cutoff;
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
  constexpr int paper_box = 500;
  if (settings.preset == Preset::paper && settings.state.particles == 0 &&
      given_cutoff(settings) <= half_box(settings.state, paper_box)) {
    return paper_box;
  }
  const int chosen = choose_particles(analysis, settings.state, given_cutoff(settings));
  return settings.state.particles > 0 ? std::min(chosen, settings.state.particles) : chosen;
}

double first_cutoff(const Settings& settings, const Analysis& analysis, int particles) {
  const double contact = std::max(analysis.short_distance.hard_core, analysis.short_distance.wall);
  const double largest = half_box(settings.state, particles);
  if (largest < contact + 0.5 * analysis.length()) {
    throw InputError("system.particles",
                     "a box of {} particles is too small for particles of size {:.3g}; "
                     "use more, or check the density and the length unit",
                     particles, contact);
  }
  if (analysis.short_distance.hard_core >
      close_packed_spacing(settings.state.dimension, settings.state.density)) {
    throw InputError("system.density",
                     "not realizable: cores of diameter {:.4g} do not fit at this density",
                     contact);
  }
  const double cutoff = given_cutoff(settings);
  if (cutoff > 0 && cutoff <= contact &&
      std::any_of(settings.potential.terms.begin(), settings.potential.terms.end(),
                  is_short_ranged)) {
    throw InputError("potential.cutoff",
                     "the cutoff lies inside the target's core, which ends at {:.4g}; raise it",
                     contact);
  }
  return cutoff > 0 ? cutoff : interaction_range(analysis, largest);
}

double largest_cutoff(const Settings& settings, const Analysis& analysis, int particles,
                      double cutoff) {
  const bool chosen =
      settings.method == MethodName::bfgs && settings.reselect && given_cutoff(settings) == 0;
  if (!chosen) return cutoff;
  const double usual = (settings.state.dimension == 3 ? 4.5 : 7) * analysis.length();
  return std::min(std::max(usual, 1.5 * cutoff), half_box(settings.state, particles));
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
      first_particles(first_box(settings, analysis)),
      final_particles(settings.state.particles > 0 ? settings.state.particles : first_particles),
      cutoff(first_cutoff(settings, analysis, first_particles)),
      profile(analysis, settings.state,
              largest_cutoff(settings, analysis, first_particles, cutoff)) {
  const double core = analysis.short_distance.hard_core;
  if (core > 0 && user_lists_terms() && settings.potential.find(Form::hard_core) == nullptr) {
    analysis.warnings.push_back(
        fmt::format("g2 jumps at r = {:.5g}, but the potential lists no hard_core term", core));
  }
  const int box = box_behind_labels(settings.state, settings.target.structure_factor.x);
  if (box > 0 && settings.target.particles == 0 && settings.target.g2.given()) {
    analysis.warnings.push_back(
        fmt::format("S is tabulated on the wavevectors of a box of {0} particles; if g2 comes from "
                    "that box too, set target.particles: {0}",
                    box));
  }
}

SelectionRules Setup::selection_rules(bool first) const {
  SelectionRules rules;
  rules.families = settings.families;
  if (settings.preset == Preset::paper) std::erase(rules.families, Form::spline);
  rules.base.cutoff = cutoff;
  rules.base.shift = settings.potential.shift;
  const ShortDistance& contact = analysis.short_distance;
  // No fit sees the terms below the first radius, where they may dive.
  const double wall = contact.wall > 0 ? std::max(contact.wall, profile.radii()[0]) : 0;
  rules.base.wall = settings.potential.wall > 0 ? settings.potential.wall : wall;
  if (contact.hard_core > 0) {
    rules.base.terms.push_back(make_hard_core(contact.hard_core));
    rules.base.terms.back()["sigma"].fixed = contact.core_is_exact;
  }
  if (analysis.hyperuniform()) rules.base.terms.push_back(long_range_term(*this));
  rules.cosine = !first || oscillates(analysis, cutoff);
  const int dimension = settings.state.dimension;
  rules.least_exponent = analysis.hyperuniform()
                             ? std::max(dimension - analysis.tail.alpha, 0.0) + 0.5
                             : dimension + 0.5;
  if (first && analysis.tail.exponent > 0) rules.least_exponent = analysis.tail.least_exponent;
  rules.free_cutoff = !first && given_cutoff(settings) == 0 && settings.preset != Preset::paper;
  rules.most_terms = first ? 3 : 4;
  return rules;
}

namespace {

Comparison compare_in_box(const Setup& setup, int particles) {
  StatePoint state = setup.settings.state;
  state.particles = particles;
  const ObjectiveSettings& objective = setup.settings.objective;
  const double scale = objective.length_scale > 0 ? objective.length_scale : state.spacing();
  Comparison comparison = make_comparison(
      setup.analysis.target, state,
      {setup.analysis.length(), setup.analysis.tail.s_at_zero, setup.profile.largest_cutoff(),
       std::min(objective.largest_wavenumber / scale, 2 * default_largest_wavenumber(state))});
  if (comparison.rows.size() < 8) {
    throw InputError("target",
                     "the target has almost no data within a box of side {:.4g}; check the density "
                     "and the length unit",
                     state.box_length());
  }
  return comparison;
}

}  // namespace

Problem::Problem(const Setup& setup, int particles)
    : setup(setup),
      comparison(compare_in_box(setup, particles)),
      objective(comparison, setup.settings.objective),
      theory_response(hnc_response(setup.analysis, setup.profile, comparison)) {}

SimulationTask Problem::task(const Potential& potential) const {
  SimulationTask task;
  task.state = comparison.state;
  task.plan = comparison.plan;
  task.potential = potential;
  task.ewald_accuracy = setup.settings.ewald_accuracy;
  task.stream.seed = setup.settings.seed;
  return task;
}

Goal Problem::hnc_goal() const {
  const Potential basis =
      setup.user_lists_terms() ? setup.settings.potential : setup.selection_rules(true).base;
  return pairinv::hnc_goal(setup.analysis, setup.profile, comparison.rows, theory_response,
                           basis.find(Form::hard_core) != nullptr);
}

long Problem::shortest_run(const Potential& potential) const {
  const long sweeps =
      std::max(2'000'000L / comparison.state.particles, 64L * cost(potential).sample_interval());
  return setup.settings.budget.max_sweeps > 0 ? std::min(sweeps, setup.settings.budget.max_sweeps)
                                              : sweeps;
}

long Problem::longest_run(const Potential& potential, int chains) const {
  if (setup.settings.budget.max_sweeps > 0) return setup.settings.budget.max_sweeps;
  double seconds = 120 * std::max(chains / 8.0, 1.0);
  // The budget is checked between runs, so no run may take much of it.
  if (const double budget = setup.settings.budget.max_cpu_seconds; budget > 0)
    seconds = std::min(seconds, budget / 5);
  return std::max(static_cast<long>(seconds / cost(potential).sampled_sweep()),
                  2 * shortest_run(potential));
}

FirstPotential first_potential(const Problem& problem) {
  const Setup& setup = problem.setup;
  const Goal goal = problem.hnc_goal();
  const SelectionRules rules = setup.selection_rules(true);
  if (!setup.user_lists_terms()) {
    const std::vector<Fit> fits = BasisSearch(setup.profile, goal, rules).run(nullptr);
    std::string reason =
        fmt::format("lowest BIC for the HNC potential, {:.1f}", fits.front().bic(setup.profile));
    if (fits.size() > 1)
      reason +=
          fmt::format("; next {:.1f}, {}", fits[1].bic(setup.profile), label(fits[1].potential));
    return {fits.front().potential, reason};
  }
  Potential listed = setup.settings.potential;
  listed.cutoff = setup.cutoff;
  listed.wall = rules.base.wall;
  if (listed.find(Form::hard_core) == nullptr)
    listed.wall = std::max(listed.wall, setup.analysis.short_distance.hard_core);
  if (Term* core = listed.find(Form::hard_core);
      core != nullptr && !(*core)["sigma"].is_set() && rules.base.core_diameter() > 0) {
    Parameter& sigma = (*core)["sigma"];
    sigma.value = std::clamp(rules.base.core_diameter(), sigma.lower, sigma.upper);
    sigma.fixed = setup.analysis.short_distance.core_is_exact;
  }
  if (Term* tail = listed.find(Form::long_range)) {
    (*tail)["alpha"].value = setup.analysis.tail.alpha;
  } else if (setup.analysis.hyperuniform()) {
    listed.terms.push_back(long_range_term(setup));
  }
  return {complete_potential(setup.profile, goal, listed),
          "listed in the input; values left out fitted to the HNC potential"};
}

}  // namespace pairinv
