#include "fit/basis_fits.h"

#include <algorithm>

#include "fit/edges.h"
#include "fit/parameters.h"

namespace pairinv {
namespace {

/// A cutoff lies so far beyond the last edge, which can then still move outwards.
constexpr double cutoff_over_edge = 1.05;

/// Whether `candidate` is `term` without its cosine, or the power that a Yukawa term damps.
bool is_plainer(const Term& candidate, const Term& term) {
  if (candidate.cosine) return false;
  return candidate.form == term.form
             ? term.cosine && candidate.order == term.order
             : candidate.form == Form::power_law && term.form == Form::yukawa;
}

}  // namespace

int short_terms(const Potential& potential) {
  return static_cast<int>(
      std::count_if(potential.terms.begin(), potential.terms.end(), is_short_ranged));
}

bool BasisFits::allows(Form form) const {
  return std::find(rules_.families.begin(), rules_.families.end(), form) != rules_.families.end();
}

double BasisFits::score(const Fit& fit) const {
  constexpr double cutoff_cost = 3;  // BIC per factor e: the logarithm of the pairs in reach, in 3D
  const double reach = short_terms(fit.potential) > 0 ? fit.potential.cutoff / grid_.length() : 1;
  // Where a step is allowed, it must beat a term that only imitates one.
  const double hidden =
      allows(Form::step) && hides_a_jump(grid_, fit.potential) ? least_edge_gain : 0;
  return fit.bic(grid_) + hidden + cutoff_cost * std::log(reach);
}

std::vector<Term> BasisFits::candidate_terms() const {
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

Fit BasisFits::add_term(const FitTask& task) const {
  // A form with more parameters has more local minima, and gets more random shapes.
  constexpr std::size_t few_parameters = 3;
  constexpr std::size_t few_draws = 24;
  constexpr std::size_t many_draws = 100;
  // Keeps a shape that the parent already spans from winning by 0 / 0.
  constexpr double ridge = 1e-6;
  constexpr double least_norm = 1e-300;
  constexpr int evaluations = 25;  // enough to rank; the best are then fitted in full
  const Potential& parent = task.start.potential;
  // Random shapes are screened by what they add to the span of the parent's Jacobian, to first
  // order.
  Matrix jacobian = goal_.weigh(tangent(grid_, parent));
  for (auto column : jacobian.colwise()) column.stableNormalize();
  const Vector residuals = goal_.data - goal_.weigh(grid_.of(parent));
  const Term candidate = candidate_terms().at(task.term);
  RandomStream random({.task = task.stream});
  std::vector<Term> drawn(candidate.parameters.size() <= few_parameters ? few_draws : many_draws,
                          candidate);
  Matrix shapes(grid_.size(), std::ssize(drawn));
  for (Index j = 0; j < shapes.cols(); ++j) {
    draw_unset(drawn[j], grid_, parent.cutoff, random);
    shapes.col(j) = unit_profile(grid_, parent, drawn[j], 0).stableNormalized();
  }
  shapes = goal_.weigh(shapes.array().isFinite().select(shapes, 0));
  const Vector sizes = shapes.colwise().squaredNorm();
  shapes -= product(jacobian, solve_least_squares(jacobian, shapes));
  Index best = 0;
  ((shapes.transpose() * residuals).array().square() /
   (shapes.colwise().squaredNorm().transpose() + ridge * sizes).array().max(least_norm))
      .maxCoeff(&best);
  Potential extended = parent;
  extended.terms.push_back(drawn[best]);
  return fit_curve(grid_, goal_, extended, evaluations);
}

Fit BasisFits::tune_cutoff(Fit fit) const {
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

Fit BasisFits::prune(Fit fit) const {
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

Fit BasisFits::add_spline(Potential potential) const {
  constexpr int evaluations = 15;  // the spline is linear, and the rest starts from a fit
  potential.terms.push_back(
      make_spline(spline_knots(grid_, grid_.inner_radius(), potential.cutoff)));
  return fit_curve(grid_, goal_, potential, evaluations);
}

Fit BasisFits::operator()(const FitTask& task) const {
  switch (task.step) {
    case FitStep::settle:
      return tune_cutoff(fit_curve(grid_, goal_, task.start.potential));
    case FitStep::settle_pruned:
      return tune_cutoff(prune(fit_curve(grid_, goal_, task.start.potential)));
    case FitStep::add_term:
      return add_term(task);
    case FitStep::polish:
      return fit_curve(grid_, goal_, tune_cutoff(task.start).potential);
    case FitStep::prune:
      return prune(task.start);
    default:
      return add_spline(task.start.potential);
  }
}

std::vector<Fit> fit_here(const BasisFits& fits, const std::vector<FitTask>& tasks) {
  std::vector<Fit> made(tasks.size());
  std::ranges::transform(tasks, made.begin(), std::cref(fits));
  return made;
}

}  // namespace pairinv
