#include "inversion/study/problem.h"

#include <fmt/format.h>
#include <algorithm>

#include "core/error.h"
#include "fit/joint_fit.h"
#include "liquid/linear_response.h"

namespace pairinv {
namespace {

Comparison compare_in_box(const Setup& setup, int particles, bool with_pressure) {
  StatePoint state = setup.settings.state;
  state.particles = particles;
  const ObjectiveSettings& objective = setup.settings.objective;
  const double scale = objective.length_scale > 0 ? objective.length_scale : state.spacing();
  ComparisonOptions options{
      setup.analysis.length(),
      setup.theory.deficits,
      setup.grids.largest_cutoff(),
      std::min(objective.largest_wavenumber / scale, 2 * default_largest_wavenumber(state)),
      setup.settings.channels,
      with_pressure ? setup.settings.pressure : std::nullopt};
  Targets targets;
  targets.reserve(setup.theory.parts.size());
  for (const Analysis& part : setup.theory.parts) targets.push_back(part.target);
  Comparison comparison = make_comparison(targets, state, options);
  if (comparison.rows.size() < 8) {
    throw InputError("target",
                     "the target has almost no data within a box of side {:.4g}; check the density "
                     "and the length unit",
                     state.box_length());
  }
  return comparison;
}

}  // namespace

Problem::Problem(const Setup& setup, int particles, bool with_pressure)
    : setup(setup),
      comparison(compare_in_box(setup, particles, with_pressure)),
      objective(comparison, setup.settings.objective),
      theory_response(hnc_response(setup.theory, setup.grids, comparison)) {}

SimulationTask Problem::task(const Potentials& potentials) const {
  SimulationTask task;
  task.state = comparison.state;
  task.plan = comparison.plan;
  task.potentials = potentials;
  task.ewald_accuracy = setup.settings.ewald_accuracy;
  task.stream.seed = setup.settings.seed;
  return task;
}

Quadratic Problem::hnc_goal() const {
  Potentials bases = setup.settings.potentials;
  for (const int c : setup.grids.fitted()) {
    if (setup.settings.is_chosen(c)) bases[c] = setup.selection_rules(c, true).base;
  }
  return pairinv::hnc_goal(setup.theory, setup.grids, comparison.rows, theory_response, bases);
}

double Problem::pressure_deviation(const Vector& mean, const Vector& error) const {
  const std::optional<PressureTarget>& target = setup.settings.pressure;
  if (!target || !comparison.rows.has_pressure()) return 0;
  const int row = comparison.plan.pressure_row();
  return std::abs(mean[row] - target->value) / std::hypot(error[row], target->error);
}

long Problem::shortest_run(const Potentials& potentials) const {
  const long sweeps =
      std::max(2'000'000L / comparison.state.particles, 64L * cost(potentials).sample_interval());
  return setup.settings.budget.max_sweeps > 0 ? std::min(sweeps, setup.settings.budget.max_sweeps)
                                              : sweeps;
}

long Problem::longest_run(const Potentials& potentials, int chains) const {
  if (setup.settings.budget.max_sweeps > 0) return setup.settings.budget.max_sweeps;
  double seconds = 120 * std::max(chains / 8.0, 1.0);
  // The budget is checked between runs, so no run may take much of it.
  if (const double budget = setup.settings.budget.max_cpu_seconds; budget > 0)
    seconds = std::min(seconds, budget / 5);
  return std::max(static_cast<long>(seconds / cost(potentials).sampled_sweep()),
                  2 * shortest_run(potentials));
}

FirstPotential first_potential(const Problem& problem) {
  const Setup& setup = problem.setup;
  const PotentialGrid& grids = setup.grids;
  const Channels& channels = setup.settings.channels;
  const Quadratic chi2 = problem.hnc_goal();
  FirstPotential first{{}, "listed in the input; values left out fitted to the HNC potential"};
  for (int c = 0; c < channels.size(); ++c) first.potentials.push_back(setup.listed_potential(c));

  Vector at = chi2.centre;
  for (const int c : grids.fitted()) {
    const Goal goal = held_goal(grids, chi2, at, c);
    if (!setup.settings.is_chosen(c)) {
      first.potentials[c] = complete_potential(grids[c], goal, first.potentials[c]);
    } else {
      const std::vector<Fit> fits =
          BasisSearch(grids[c], goal, setup.selection_rules(c, true)).run(nullptr);
      first.potentials[c] = fits.front().potential;
      first.reason = "lowest BIC for the HNC potential";
      if (channels.size() == 1) first.reason += fmt::format(", {:.1f}", fits.front().bic(grids[c]));
      if (channels.size() == 1 && fits.size() > 1)
        first.reason +=
            fmt::format("; next {:.1f}, {}", fits[1].bic(grids[c]), label(fits[1].potential));
    }
    at(grids.range(c)) = grids[c].of(first.potentials[c]);
  }
  return first;
}

}  // namespace pairinv
