#include "inversion/reselection.h"

#include <fmt/ranges.h>
#include <algorithm>
#include <utility>

#include "fit/bfgs_update.h"
#include "fit/ties.h"

namespace pairinv {
namespace {

/// A new basis must lower the BIC by this much, or noise would keep swapping equals.
constexpr double switching_margin = 4;
/// Where flaws leave v loose, dozens of forms fit alike, and the best gains so much more by chance.
constexpr double loose_margin = 8;
/// Loose data let many bases fit, and the errors of the Jacobian then pass for gains. So beyond
/// this many stages, each one raises the margin by as much again.
constexpr long unhindered_stages = 3;
/// Each switch costs runs, and among many channels one can nearly always gain a little. So a basis
/// that is no simpler must somewhere move v by so many standard errors. It must also move it there
/// by the resolution, and by so many more for each further channel, up to the last of these.
constexpr double visible_deviations = 2;
constexpr double resolutions_per_channel = 2;
constexpr double most_resolutions = 5;

/// The force field with each candidate in the channel's place, and with that channel's exponents
/// tied to those of each commoner pair. Rarer pairs are not followed: they know less.
std::vector<Potentials> alternatives(const Study& study, const Potentials& potentials, int channel,
                                     const std::vector<Fit>& candidates) {
  const Channels& channels = study.settings.channels;
  std::vector<Potentials> all;
  for (const Fit& candidate : candidates)
    all.emplace_back(potentials)[channel] = candidate.potential;
  const auto rank = [&](int pair) { return std::pair(channels.pair_weight(pair), -pair); };
  for (int other = 0; channels.is_radial(channel) && other < channels.pairs(); ++other) {
    if (rank(other) <= rank(channels.pair_of(channel))) continue;
    if (std::optional<Potentials> tied =
            with_exponents_tied(study.grids, potentials, channel, channels.channel(other),
                                study.has_free_cutoff(channel)))
      all.push_back(std::move(*tied));
  }
  return all;
}

bool is_slight(const PotentialGrid& grids, int channel, const Potential& from, const Potential& to,
               double resolution, const Vector& band) {
  const auto others = static_cast<double>(grids.fitted().size() - 1);
  const ChannelGrid& grid = grids[channel];
  Vector move = grid.of(to) - grid.of(from);
  if (band.size() > 0) {
    auto at_radii = move.head(grid.nodes()).array();
    at_radii = (at_radii.abs() > visible_deviations * grids.radii_part(band, channel).array())
                   .select(at_radii, 0);
  }
  return to.free_parameters() >= from.free_parameters() &&
         grid.extent(move) <
             resolution * std::min(1 + resolutions_per_channel * others, most_resolutions);
}

}  // namespace

Candidates search_bases(const Study& study, const Quadratic& chi2, const Potentials& current,
                        const FitRunner& runner) {
  const PotentialGrid& grids = study.grids;
  // A channel is judged beside the others as fitted, or their misfit would be put down to it.
  const Potentials fitted = fit_channels(grids, chi2, current).potentials;
  Candidates candidates(current.size());
  for (const int c : grids.fitted()) {
    if (!study.settings.reselect[c]) continue;
    const Goal goal = search_goal(grids, chi2, fitted, study.settings.reselect, c);
    candidates[c] =
        BasisSearch(grids[c], goal, study.selection_rules(c, false), runner).run(&fitted[c]);
  }
  return candidates;
}

bool adopt_better_bases(const Study& study, const Quadratic& chi2, const Candidates& candidates,
                        const Blindness& blindness, InversionState& state) {
  const PotentialGrid& grids = study.grids;
  Potentials chosen = fit_channels(grids, chi2, state.potentials()).potentials;
  const double margin =
      switching_margin *
      static_cast<double>(1 + std::max(std::ssize(state.stages) - unhindered_stages, 0L));
  std::vector<std::string> reasons;
  for (const int c : grids.fitted()) {
    if (candidates[c].empty()) continue;
    const Goal goal = search_goal(grids, chi2, chosen, study.settings.reselect, c);
    const BasisFits judge(grids[c], goal, study.selection_rules(c, false));
    const Fit kept = fit_curve(grids[c], goal, chosen[c]);
    // Far from the present potential, the errors of the Jacobian pass for gains.
    const auto score = [&](const Fit& fit) {
      const Vector move = grids[c].of(fit.potential) - grids[c].of(kept.potential);
      const bool has_other_forms =
          basis_signature(fit.potential) != basis_signature(kept.potential);
      return judge.score(fit) + square(grids[c].extent(move) / linear_reach) +
             (blindness.has_mimics && has_other_forms ? loose_margin : 0);
    };
    Fit best = kept;
    const double kept_score = score(kept);
    double best_score = kept_score;
    Potentials with_best;
    for (Potentials& alternative : alternatives(study, chosen, c, candidates[c])) {
      equalise_ties(alternative);
      Fit fit = fit_curve(grids[c], goal, alternative[c]);
      const double own_score = score(fit);
      if (own_score >= best_score) continue;
      best_score = own_score;
      best = std::move(fit);
      with_best = std::move(alternative);
    }
    if (best_score > kept_score - margin || is_slight(grids, c, kept.potential, best.potential,
                                                      state.budget.resolution, blindness.band))
      continue;
    chosen = std::move(with_best);
    chosen[c] = best.potential;
    const std::string name = study.settings.channels.name(c);
    reasons.push_back(fmt::format("{}{}: BIC {:.1f} against {:.1f}",
                                  name.empty() ? "" : name + ": ",
                                  best.cost < kept.cost - switching_margin
                                      ? "the steps stalled with a misfit that this basis removes"
                                      : "a simpler potential fits as well",
                                  best.bic(grids[c]), kept.bic(grids[c])));
  }
  if (reasons.empty()) return false;
  release_single_ties(chosen);
  state.candidate = chosen;
  state.begin_stage(study.settings.channels, fmt::format("{}", fmt::join(reasons, "; ")));
  return true;
}

}  // namespace pairinv
