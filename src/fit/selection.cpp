#include "fit/selection.h"

#include <fmt/ranges.h>
#include <algorithm>
#include <map>
#include <set>

#include "fit/edges.h"
#include "fit/parameters.h"

namespace pairinv {
namespace {

/// Near Lennard-Jones's 12 and 6, but favouring no round value.
constexpr double repulsion_steepness = 14;
constexpr double tail_steepness = 7;

Potential without_spline(Potential potential) {
  std::erase_if(potential.terms, [](const Term& term) { return term.form == Form::spline; });
  return potential;
}

}  // namespace

std::string basis_signature(const Potential& potential) {
  std::multiset<std::string> forms;
  for (const Term& term : potential.terms) {
    forms.insert(fmt::format("{}{}{}", form_name(term.form), term.order, term.cosine ? "cos" : ""));
  }
  return fmt::format("{}", fmt::join(forms, " "));
}

std::string basis_signature(const Potentials& potentials) {
  std::string signature;
  for (const Potential& potential : potentials) signature += basis_signature(potential) + ";";
  return signature;
}

std::vector<Term> BasisSearch::plain_terms(double steepness) const {
  std::vector<Term> terms;
  if (fits_.grid().inner_radius() == 0) return terms;
  for (Term term : fits_.candidate_terms()) {
    if (term.cosine || term.order > 1) continue;
    if (term.form == Form::power_law) {
      term["exponent"].value = std::max(steepness, fits_.rules().least_exponent);
    } else if (term.form == Form::exponential) {
      Parameter& sigma = term["sigma"];
      sigma.value = std::clamp(fits_.grid().length() / steepness, sigma.lower, sigma.upper);
    } else {
      continue;
    }
    terms.push_back(term);
  }
  return terms;
}

void BasisSearch::rank(std::vector<Fit>& fits, std::size_t keep) const {
  std::multimap<double, Fit*> by_score;
  for (Fit& fit : fits) by_score.emplace(fits_.score(fit), &fit);
  std::set<std::string> seen;
  std::vector<Fit> distinct;
  for (const auto& [score, fit] : by_score) {
    if (distinct.size() < keep && seen.insert(basis_signature(fit->potential)).second)
      distinct.push_back(std::move(*fit));
  }
  fits = std::move(distinct);
}

std::vector<std::vector<Fit>> BasisSearch::run_together(
    const std::vector<std::vector<FitTask>>& lists) const {
  std::vector<FitTask> tasks;
  for (const std::vector<FitTask>& list : lists)
    tasks.insert(tasks.end(), list.begin(), list.end());
  std::vector<Fit> made = runner_(fits_, tasks);
  std::vector<std::vector<Fit>> sorted;
  auto next = made.begin();
  for (const std::vector<FitTask>& list : lists) {
    sorted.emplace_back(next, next + std::ssize(list));
    next += std::ssize(list);
  }
  return sorted;
}

std::vector<Fit> BasisSearch::grow(std::vector<Beam> beams) {
  constexpr std::size_t runners_up = 2;  // the full fit can change the order of the rough ones
  const std::size_t terms = fits_.candidate_terms().size();
  std::vector<Fit> found;
  found.reserve(beams.size());
  for (const Beam& beam : beams) found.push_back(beam.parents.front());
  for (;;) {
    std::erase_if(beams, [](const Beam& beam) { return beam.rounds <= 0; });
    if (beams.empty()) return found;
    std::vector<std::vector<FitTask>> additions(beams.size());
    for (std::size_t b = 0; b < beams.size(); ++b) {
      for (const Fit& parent : beams[b].parents) {
        for (std::size_t term = 0; term < terms; ++term)
          additions[b].push_back({FitStep::add_term, parent, term, streams_++});
      }
    }
    std::vector<std::vector<Fit>> children = run_together(additions);
    std::vector<std::vector<FitTask>> leaders(beams.size());
    for (std::size_t b = 0; b < beams.size(); ++b) {
      rank(children[b], beams[b].breadth + runners_up);
      for (const Fit& child : children[b]) leaders[b].push_back({FitStep::polish, child});
    }
    children = run_together(leaders);
    for (std::size_t b = 0; b < beams.size(); ++b) {
      Beam& beam = beams[b];
      found.insert(found.end(), children[b].begin(), children[b].end());
      rank(children[b], beam.breadth);
      const bool gains = !children[b].empty() &&
                         fits_.score(children[b].front()) <= fits_.score(beam.parents.front());
      beam = {std::move(children[b]), beam.breadth, gains ? beam.rounds - 1 : 0};
    }
  }
}

std::vector<FitTask> BasisSearch::spline_tasks(const Potential& analytic) const {
  // The knots move with the cutoff, so the score is not smooth in it and only a few are tried.
  constexpr std::array cutoff_factors{0.7, 0.85, 1.2, 1.5};
  constexpr double least_range = 0.3;  // in structure lengths: room for several knots
  std::vector<FitTask> tasks{{FitStep::add_spline, {analytic, {}}}};
  for (const double factor : cutoff_factors) {
    FitTask task = tasks.front();
    double& cutoff = task.start.potential.cutoff;
    cutoff = std::min(cutoff * factor, fits_.grid().largest_cutoff());
    if (fits_.rules().free_cutoff &&
        cutoff > fits_.grid().inner_radius() + least_range * fits_.grid().length())
      tasks.push_back(std::move(task));
  }
  return tasks;
}

Fit BasisSearch::extend(const Potential& current, int count) {
  Potential held = current;
  for (const ParameterIndex index : free_parameters(current)) index.in(held).fixed = true;
  std::vector<Fit> fits = grow({{{fit_curve(fits_.grid(), fits_.goal(), held)}, 1, count}});
  rank(fits, 1);
  for (const ParameterIndex index : free_parameters(current))
    index.in(fits.front().potential).fixed = false;
  return fits.front();
}

Potential BasisSearch::walled(Potential base) const {
  constexpr double least_steep_wall = 0.3;  // in structure lengths
  for (const Term& term : plain_terms(repulsion_steepness)) {
    if (term.form == Form::power_law && base.wall > least_steep_wall * fits_.grid().length())
      base.terms.push_back(term);
  }
  return base;
}

std::optional<Potential> BasisSearch::wall_and_tail() const {
  Potential pair = walled(fits_.rules().base);
  if (!fits_.rules().base.terms.empty() || pair.terms.empty()) return std::nullopt;
  for (const Term& term : plain_terms(tail_steepness)) {
    if (term.form == Form::power_law) pair.terms.push_back(term);
  }
  // Free exponents would often meet, with huge energies that cancel.
  for (Term& term : pair.terms) term["exponent"].fixed = true;
  pair = fit_curve(fits_.grid(), fits_.goal(), pair).potential;
  for (Term& term : pair.terms) term["exponent"].fixed = false;
  return pair;
}

std::vector<Fit> BasisSearch::smooth_bases(const Potential& base, const Potential* current) {
  constexpr std::size_t beam_width = 2;  // the best first term need not be in the best basis
  constexpr int most_added = 2;          // to the current basis, which may so exceed `most_terms`
  // Pruning takes a fit for each term, so only the leaders get it; a spline may then join them.
  constexpr std::size_t most_pruned = 4;
  std::vector<FitTask> starts{{FitStep::settle, {base, {}}}};
  std::vector<Beam> beams{{{}, beam_width, fits_.rules().most_terms}};
  // A repulsion and a tail are poor one at a time, so a greedy search can miss the pair.
  for (const Term& repulsion : plain_terms(repulsion_steepness)) {
    for (const Term& tail : plain_terms(tail_steepness)) {
      Potential pair = base;
      pair.terms.insert(pair.terms.end(), {repulsion, tail});
      // Growing is the dear part, and from two powers it reaches most other shapes.
      const bool powers = repulsion.form == Form::power_law && tail.form == Form::power_law;
      starts.push_back({FitStep::settle, {pair, {}}});
      beams.push_back({{}, 1, powers ? fits_.rules().most_terms - short_terms(pair) : 0});
    }
  }
  const bool grows_current = current != nullptr && current->find(Form::spline) == nullptr;
  if (grows_current) starts.push_back({FitStep::settle_pruned, {*current, {}}});
  const Potential plain = walled(base);
  const Potential analytic = current != nullptr ? without_spline(*current) : plain;
  std::vector<std::vector<FitTask>> first{starts, {}, {}};
  if (fits_.allows(Form::spline)) {
    first[1] = spline_tasks(plain);
    if (basis_signature(analytic) != basis_signature(plain)) first[2] = spline_tasks(analytic);
  }
  std::vector<std::vector<Fit>> made = run_together(first);

  if (grows_current) {
    const int room = fits_.rules().most_terms + most_added - short_terms(made[0].back().potential);
    beams.push_back({{}, 1, std::min(room, most_added)});
  }
  for (std::size_t b = 0; b < beams.size(); ++b) beams[b].parents = {made[0][b]};
  std::vector<Fit> leaders = grow(std::move(beams));
  rank(leaders, most_pruned);
  rank(made[1], 1);
  rank(made[2], 1);
  leaders.insert(leaders.end(), made[2].begin(), made[2].end());
  std::vector<FitTask> prunings;
  prunings.reserve(leaders.size());
  for (const Fit& fit : leaders) prunings.push_back({FitStep::prune, fit});
  std::vector<Fit> fits = runner_(fits_, prunings);
  fits.insert(fits.end(), made[1].begin(), made[1].end());
  return fits;
}

std::optional<Potential> BasisSearch::with_edges(Potential base, double cutoff) const {
  // A smooth fit tends to end at the last edge, which must lie well inside to be seen.
  constexpr double headroom = 1.3;
  if (std::ranges::none_of(fits_.rules().families, is_edge)) return std::nullopt;
  if (fits_.rules().free_cutoff)
    base.cutoff = std::min(std::max(headroom * cutoff, fits_.rules().base.cutoff),
                           fits_.grid().largest_cutoff());
  const Fit smooth = fits_({FitStep::add_spline, {walled(base), {}}});
  const std::vector<Term> edges =
      find_edges(fits_.grid(), fits_.goal(), smooth.potential, fits_.rules().families);
  if (edges.empty()) return std::nullopt;
  base.terms.insert(base.terms.end(), edges.begin(), edges.end());
  return base;
}

std::vector<Fit> BasisSearch::run(const Potential* current) {
  constexpr std::size_t most_returned = 5;
  Potential base = fits_.rules().base;
  if (current != nullptr) {
    base = *current;
    std::erase_if(base.terms, is_short_ranged);
  }
  std::vector<Fit> fits = smooth_bases(base, current);
  rank(fits, most_returned);
  if (const std::optional<Potential> edged = with_edges(base, fits.front().potential.cutoff)) {
    std::ranges::move(smooth_bases(*edged, nullptr), std::back_inserter(fits));
    rank(fits, most_returned);
  }
  return fits;
}

}  // namespace pairinv
