#include "inversion/reselection.h"

#include <fmt/ranges.h>

#include "fit/borrowing.h"

namespace pairinv {
namespace {

/// A new basis must lower the BIC by this much, or noise would keep swapping equals.
constexpr double switching_margin = 4;

/// A channel is judged beside the others as fitted, or their misfit would be put down to it.
Potentials fitted_together(const PotentialGrid& grids, const Quadratic& chi2,
                           const Potentials& potentials) {
  return grids.fitted().size() > 1 ? fit_channels(grids, chi2, potentials).potentials : potentials;
}

/// Only commoner pairs lend, so no two take their exponents from each other.
std::vector<Fit> borrow(const Setup& setup, const Goal& goal, const Potentials& potentials,
                        int channel) {
  const Channels& channels = setup.settings.channels;
  const ChannelGrid& grid = setup.grids[channel];
  const auto rank = [&](int pair) { return std::pair(channels.pair_weight(pair), -pair); };
  std::vector<Fit> fits;
  for (int other = 0; channels.is_radial(channel) && other < channels.pairs(); ++other) {
    const int donor = channels.channel(other);
    const double size = setup.grids[donor].inner_radius();
    if (rank(other) <= rank(channels.pair_of(channel)) || size == 0 || grid.inner_radius() == 0)
      continue;
    std::ranges::move(borrowed_bases(grid, goal, potentials[channel], potentials[donor],
                                     grid.inner_radius() / size,
                                     setup.selection_rules(channel, false).free_cutoff),
                      std::back_inserter(fits));
  }
  return fits;
}

}  // namespace

Rivals search_bases(const Setup& setup, const Quadratic& chi2, const Potentials& current) {
  const PotentialGrid& grids = setup.grids;
  const Potentials fitted = fitted_together(grids, chi2, current);
  Rivals rivals(current.size());
  for (const int c : grids.fitted()) {
    if (!setup.settings.reselect[c]) continue;
    const Goal goal = search_goal(grids, chi2, fitted, setup.settings.reselect, c);
    rivals[c] = BasisSearch(grids[c], goal, setup.selection_rules(c, false)).run(&fitted[c]);
  }
  return rivals;
}

bool adopt_better_bases(const Problem& problem, const Rivals& rivals, InversionState& state) {
  const Setup& setup = problem.setup;
  const PotentialGrid& grids = setup.grids;
  const Quadratic chi2 = LocalModel(problem, state).goal(0);
  Potentials chosen = fitted_together(grids, chi2, state.potentials());
  std::vector<std::string> reasons;
  for (const int c : grids.fitted()) {
    if (rivals[c].empty()) continue;
    const ChannelGrid& grid = grids[c];
    const Goal goal = search_goal(grids, chi2, chosen, setup.settings.reselect, c);
    const BasisSearch judge(grid, goal, {});
    const Fit kept = fit_curve(grid, goal, chosen[c]);
    Fit best = kept;
    std::vector<Fit> entrants = rivals[c];
    std::ranges::move(borrow(setup, goal, chosen, c), std::back_inserter(entrants));
    for (const Fit& entrant : entrants) {
      Fit fit = fit_curve(grid, goal, entrant.potential);
      if (judge.score(fit) < judge.score(best)) best = std::move(fit);
    }
    if (judge.score(best) > judge.score(kept) - switching_margin) continue;
    // Among many channels one can nearly always gain a little, and each switch costs a long run.
    const bool slight = best.potential.free_parameters() >= kept.potential.free_parameters() &&
                        grid.extent(grid.of(best.potential) - grid.of(kept.potential)) <
                            5 * state.budget.resolution;
    if (slight && grids.fitted().size() > 1) continue;

    chosen[c] = best.potential;
    const std::string name = setup.settings.channels.name(c);
    reasons.push_back(fmt::format("{}{}: BIC {:.1f} against {:.1f}",
                                  name.empty() ? "" : name + ": ",
                                  best.cost < kept.cost - switching_margin
                                      ? "BFGS stalled with a misfit that this basis removes"
                                      : "a simpler potential fits as well",
                                  best.bic(grid), kept.bic(grid)));
  }
  if (reasons.empty()) return false;

  if (basis_signature(chosen) != basis_signature(state.potentials())) state.memory.measured_at = {};
  state.candidate = chosen;
  state.begin_stage(setup.settings.channels, fmt::format("{}", fmt::join(reasons, "; ")));
  return true;
}

}  // namespace pairinv
