#include "fit/selection.h"

#include <fmt/format.h>
#include <algorithm>
#include <set>

#include "fit/edges.h"
#include "fit/parameters.h"

namespace pairinv {
namespace {

/// Near Lennard-Jones's 12 and 6, but favouring no round value.
constexpr double repulsion_steepness = 14;
constexpr double tail_steepness = 7;
/// A cutoff lies so far beyond the last edge, which can then still move outwards.
constexpr double cutoff_over_edge = 1.05;

int short_terms(const Potential& potential) {
  return static_cast<int>(
      std::count_if(potential.terms.begin(), potential.terms.end(), is_short_ranged));
}

/// Whether `candidate` is `term` without its cosine, or the power that a Yukawa term damps.
bool is_plainer(const Term& candidate, const Term& term) {
  if (candidate.cosine) return false;
  return candidate.form == term.form
             ? term.cosine && candidate.order == term.order
             : candidate.form == Form::power_law && term.form == Form::yukawa;
}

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

bool BasisSearch::allows(Form form) const {
  return std::find(rules_.families.begin(), rules_.families.end(), form) != rules_.families.end();
}

double BasisSearch::score(const Fit& fit) const {
  constexpr double cutoff_cost = 3;  // BIC per factor e: the logarithm of the pairs in reach, in 3D
  const double reach = short_terms(fit.potential) > 0 ? fit.potential.cutoff / grid_.length() : 1;
  // Where a step is allowed, it must beat a term that only imitates one.
  const double hidden =
      allows(Form::step) && hides_a_jump(grid_, fit.potential) ? least_edge_gain : 0;
  return fit.bic(grid_) + hidden + cutoff_cost * std::log(reach);
}

std::vector<Term> BasisSearch::candidate_terms() const {
  // In structure lengths. Narrower features would slip between the radii of the grid, and a wider
  // envelope is level over any cutoff.
  constexpr double least_decay_length = 0.02;
  constexpr double least_bump_width = 0.05;
  constexpr double least_cos_length = 0.04;
  constexpr double largest_width = 30;
  constexpr double least_yukawa_exponent = 0.05;  // below it the term is a plain exponential
  constexpr double largest_exponent = 50;         // above it the grid sees a hard core
  // Forms that diverge at the origin need a core or a wall that hides it.
  const bool may_diverge = grid_.inner_radius() > 0;
  const double length = grid_.length();
  std::vector<Term> terms;
  for (const bool cosine : {false, true}) {
    for (const auto& [form, order] : {std::pair{Form::power_law, 1},
                                      {Form::exponential, 1},
                                      {Form::exponential, 2},
                                      {Form::exponential, 4},
                                      {Form::yukawa, 1},
                                      {Form::gamma, 1}}) {
      const bool diverges = form == Form::power_law || form == Form::yukawa;
      if (!allows(form) || (cosine && !rules_.cosine) || (diverges && !may_diverge)) continue;
      Term term = make_term(form, cosine, order);
      if (form != Form::power_law) {
        term["sigma"].lower = (order > 1 ? least_bump_width : least_decay_length) * length;
        term["sigma"].upper = largest_width * length;
      }
      if (order > 1) {
        term["center"].lower = 0;
        term["center"].upper = grid_.largest_cutoff();
      }
      if (diverges) {
        term["exponent"].lower =
            form == Form::power_law ? rules_.least_exponent : least_yukawa_exponent;
        term["exponent"].upper = largest_exponent;
      }
      if (cosine) term["cos_length"].lower = least_cos_length * length;
      terms.push_back(term);
    }
  }
  return terms;
}

std::vector<Term> BasisSearch::plain_terms(double steepness) const {
  std::vector<Term> terms;
  if (grid_.inner_radius() == 0) return terms;
  for (Term term : candidate_terms()) {
    if (term.cosine || term.order > 1) continue;
    if (term.form == Form::power_law) {
      term["exponent"].value = std::max(steepness, rules_.least_exponent);
    } else if (term.form == Form::exponential) {
      Parameter& sigma = term["sigma"];
      sigma.value = std::clamp(grid_.length() / steepness, sigma.lower, sigma.upper);
    } else {
      continue;
    }
    terms.push_back(term);
  }
  return terms;
}

void BasisSearch::rank(std::vector<Fit>& fits, std::size_t keep) const {
  std::stable_sort(fits.begin(), fits.end(),
                   [&](const Fit& a, const Fit& b) { return score(a) < score(b); });
  std::set<std::string> seen;
  std::vector<Fit> distinct;
  for (Fit& fit : fits) {
    if (distinct.size() < keep && seen.insert(basis_signature(fit.potential)).second)
      distinct.push_back(std::move(fit));
  }
  fits = std::move(distinct);
}

std::vector<Fit> BasisSearch::additions(const Fit& parent) {
  // A form with more parameters has more local minima, and gets more random shapes.
  constexpr std::size_t few_parameters = 3;
  constexpr std::size_t few_draws = 24;
  constexpr std::size_t many_draws = 100;
  // Keeps a shape that the parent already spans from winning by 0 / 0.
  constexpr double ridge = 1e-6;
  constexpr double least_norm = 1e-300;
  constexpr int evaluations = 25;  // enough to rank; the best are then fitted in full
  // Random shapes are screened by what they add to the span of the parent's Jacobian, to first
  // order.
  Matrix jacobian = product(goal_.root, tangent(grid_, parent.potential));
  for (auto column : jacobian.colwise()) column.stableNormalize();
  const Vector residuals = goal_.data - goal_.root * grid_.of(parent.potential);
  std::vector<Fit> fits;
  for (const Term& candidate : candidate_terms()) {
    std::vector<Term> drawn(candidate.parameters.size() <= few_parameters ? few_draws : many_draws,
                            candidate);
    Matrix shapes(grid_.size(), std::ssize(drawn));
    for (Index j = 0; j < shapes.cols(); ++j) {
      draw_unset(drawn[j], grid_, parent.potential.cutoff, random_);
      shapes.col(j) = unit_profile(grid_, parent.potential, drawn[j], 0).stableNormalized();
    }
    shapes = product(goal_.root, shapes.array().isFinite().select(shapes, 0));
    const Vector sizes = shapes.colwise().squaredNorm();
    shapes -= product(jacobian, solve_least_squares(jacobian, shapes));
    Index best = 0;
    ((shapes.transpose() * residuals).array().square() /
     (shapes.colwise().squaredNorm().transpose() + ridge * sizes).array().max(least_norm))
        .maxCoeff(&best);
    Potential extended = parent.potential;
    extended.terms.push_back(drawn[best]);
    fits.push_back(fit_curve(grid_, goal_, extended, evaluations));
  }
  return fits;
}

Fit BasisSearch::tune_cutoff(Fit fit) const {
  constexpr int evaluations = 8;        // each fit starts from that of a nearby cutoff
  constexpr double worst_score = 1e30;  // Brent's method needs finite values
  constexpr double scan_ratio = 1.2;    // between the cutoffs of the coarse scan
  // In structure lengths: a range of several radii of the grid, and the end of the coarse scan.
  constexpr double least_range = 0.15;
  constexpr double least_scanned = 0.5;
  constexpr int bits = 7;  // about 1 %, the spacing of the radii
  if (!rules_.free_cutoff || short_terms(fit.potential) == 0) return fit;
  const auto attempt = [&](double cutoff) {
    Potential candidate = fit.potential;
    candidate.cutoff = cutoff;
    Fit other = fit_curve(grid_, goal_, candidate, evaluations);
    const double value = score(other);
    if (value < score(fit)) fit = std::move(other);
    return std::min(value, worst_score);
  };
  const double shortest = std::min(std::max(grid_.inner_radius() + least_range * grid_.length(),
                                            cutoff_over_edge * outermost_edge(fit.potential)),
                                   grid_.largest_cutoff());
  for (int i = 0; grid_.largest_cutoff() / std::pow(scan_ratio, i) >
                  std::max(shortest, least_scanned * grid_.length());
       ++i) {
    attempt(grid_.largest_cutoff() / std::pow(scan_ratio, i));
  }
  minimise_scalar(attempt, std::max(fit.potential.cutoff / scan_ratio, shortest),
                  std::min(fit.potential.cutoff * scan_ratio, grid_.largest_cutoff()), bits);
  return fit;
}

Fit BasisSearch::prune(Fit fit) const {
  constexpr int evaluations = 30;  // the other terms start close to their optimum
  for (std::size_t i = fit.potential.terms.size(); i-- > 0;) {
    if (!is_short_ranged(fit.potential.terms[i])) continue;
    Potential fewer = fit.potential;
    fewer.terms.erase(fewer.terms.begin() + static_cast<long>(i));
    Fit other = fit_curve(grid_, goal_, fewer, evaluations);
    if (score(other) < score(fit)) fit = std::move(other);
  }
  for (std::size_t i = 0; i < fit.potential.terms.size(); ++i) {
    for (Term plainer : candidate_terms()) {
      if (!is_plainer(plainer, fit.potential.terms[i])) continue;
      for (Parameter& parameter : plainer.parameters) {
        const double value = fit.potential.terms[i][parameter.name].value;
        parameter.value = std::clamp(value, parameter.lower, parameter.upper);
      }
      Potential replaced = fit.potential;
      replaced.terms[i] = plainer;
      Fit other = fit_curve(grid_, goal_, replaced, evaluations);
      if (score(other) < score(fit)) fit = std::move(other);
    }
  }
  return fit;
}

std::vector<Fit> BasisSearch::grow(const Fit& start, std::size_t breadth, int rounds) {
  constexpr std::size_t runners_up = 2;  // the full fit can change the order of the rough ones
  std::vector<Fit> found{start};
  std::vector<Fit> parents{start};
  double best = score(start);
  for (int round = 0; round < rounds; ++round) {
    std::vector<Fit> children;
    for (const Fit& parent : parents) {
      for (Fit& child : additions(parent)) children.push_back(std::move(child));
    }
    rank(children, breadth + runners_up);
    for (Fit& child : children) child = fit_curve(grid_, goal_, tune_cutoff(child).potential);
    found.insert(found.end(), children.begin(), children.end());
    rank(children, breadth);
    if (children.empty() || score(children.front()) > best) break;
    best = score(children.front());
    parents = std::move(children);
  }
  return found;
}

Fit BasisSearch::with_spline(const Potential& analytic) const {
  constexpr int evaluations = 15;  // the spline is linear, and the rest starts from a fit
  // The knots move with the cutoff, so the score is not smooth in it and only a few are tried.
  constexpr std::array cutoff_factors{0.7, 0.85, 1.2, 1.5};
  constexpr double least_range = 0.3;  // in structure lengths: room for several knots
  const auto attempt = [&](double cutoff) {
    Potential potential = analytic;
    potential.cutoff = cutoff;
    potential.terms.push_back(make_spline(spline_knots(grid_, grid_.inner_radius(), cutoff)));
    return fit_curve(grid_, goal_, potential, evaluations);
  };
  std::vector<Fit> fits{attempt(analytic.cutoff)};
  for (const double factor : cutoff_factors) {
    const double cutoff = std::min(analytic.cutoff * factor, grid_.largest_cutoff());
    if (rules_.free_cutoff && cutoff > grid_.inner_radius() + least_range * grid_.length())
      fits.push_back(attempt(cutoff));
  }
  rank(fits, 1);
  return fits.front();
}

Fit BasisSearch::extend(const Potential& current, int count) {
  Potential held = current;
  for (const ParameterIndex index : free_parameters(current)) index.in(held).fixed = true;
  std::vector<Fit> fits = grow(fit_curve(grid_, goal_, held), 1, count);
  rank(fits, 1);
  for (const ParameterIndex index : free_parameters(current))
    index.in(fits.front().potential).fixed = false;
  return fits.front();
}

Potential BasisSearch::walled(Potential base) const {
  constexpr double least_steep_wall = 0.3;  // in structure lengths
  for (const Term& term : plain_terms(repulsion_steepness)) {
    if (term.form == Form::power_law && base.wall > least_steep_wall * grid_.length())
      base.terms.push_back(term);
  }
  return base;
}

std::optional<Potential> BasisSearch::wall_and_tail() const {
  Potential pair = walled(rules_.base);
  if (!rules_.base.terms.empty() || pair.terms.empty()) return std::nullopt;
  for (const Term& term : plain_terms(tail_steepness)) {
    if (term.form == Form::power_law) pair.terms.push_back(term);
  }
  // Free exponents would often meet, with huge energies that cancel.
  for (Term& term : pair.terms) term["exponent"].fixed = true;
  pair = fit_curve(grid_, goal_, pair).potential;
  for (Term& term : pair.terms) term["exponent"].fixed = false;
  return pair;
}

std::vector<Fit> BasisSearch::smooth_bases(const Potential& base, const Potential* current) {
  constexpr std::size_t beam_width = 2;  // the best first term need not be in the best basis
  constexpr int most_added = 2;          // to the current basis, which may so exceed `most_terms`
  // Pruning takes a fit for each term, so only the leaders get it; a spline may then join them.
  constexpr std::size_t most_pruned = 4;
  std::vector<Fit> fits =
      grow(tune_cutoff(fit_curve(grid_, goal_, base)), beam_width, rules_.most_terms);

  // A repulsion and a tail are poor one at a time, so a greedy search can miss the pair.
  for (const Term& repulsion : plain_terms(repulsion_steepness)) {
    for (const Term& tail : plain_terms(tail_steepness)) {
      Potential pair = base;
      pair.terms.insert(pair.terms.end(), {repulsion, tail});
      // Growing is the dear part, and from two powers it reaches most other shapes.
      const bool powers = repulsion.form == Form::power_law && tail.form == Form::power_law;
      for (Fit& fit : grow(tune_cutoff(fit_curve(grid_, goal_, pair)), 1,
                           powers ? rules_.most_terms - short_terms(pair) : 0))
        fits.push_back(fit);
    }
  }
  if (current != nullptr && current->find(Form::spline) == nullptr) {
    const Fit kept = tune_cutoff(prune(fit_curve(grid_, goal_, *current)));
    for (Fit& fit :
         grow(kept, 1,
              std::min(rules_.most_terms + most_added - short_terms(kept.potential), most_added)))
      fits.push_back(fit);
  }
  rank(fits, most_pruned);
  for (Fit& fit : fits) fit = prune(fit);
  if (allows(Form::spline)) {
    const Potential plain = walled(base);
    fits.push_back(with_spline(plain));
    const Potential analytic = current != nullptr ? without_spline(*current) : plain;
    if (basis_signature(analytic) != basis_signature(plain))
      fits.push_back(prune(with_spline(analytic)));
  }
  return fits;
}

std::optional<Potential> BasisSearch::with_edges(Potential base, double cutoff) const {
  // A smooth fit tends to end at the last edge, which must lie well inside to be seen.
  constexpr double headroom = 1.3;
  constexpr int evaluations = 15;  // the spline is linear, and only the span matters
  if (std::ranges::none_of(rules_.families, is_edge)) return std::nullopt;
  if (rules_.free_cutoff)
    base.cutoff = std::min(std::max(headroom * cutoff, rules_.base.cutoff), grid_.largest_cutoff());
  Potential smooth = walled(base);
  smooth.terms.push_back(make_spline(spline_knots(grid_, grid_.inner_radius(), base.cutoff)));
  const std::vector<Term> edges = find_edges(
      grid_, goal_, fit_curve(grid_, goal_, smooth, evaluations).potential, rules_.families);
  if (edges.empty()) return std::nullopt;
  base.terms.insert(base.terms.end(), edges.begin(), edges.end());
  return base;
}

std::vector<Fit> BasisSearch::run(const Potential* current) {
  constexpr std::size_t most_returned = 5;
  Potential base = rules_.base;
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
