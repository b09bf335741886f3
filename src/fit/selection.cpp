#include "fit/selection.h"

#include <fmt/format.h>
#include <algorithm>
#include <set>

#include "fit/parameters.h"

namespace pairinv {
namespace {

int short_terms(const Potential& potential) {
  return static_cast<int>(
      std::count_if(potential.terms.begin(), potential.terms.end(), is_short_ranged));
}

/// Whether `blank` is `term` without its cosine, or the power that a Yukawa term damps.
bool is_plainer(const Term& blank, const Term& term) {
  if (blank.cosine) return false;
  return blank.form == term.form ? term.cosine && blank.order == term.order
                                 : blank.form == Form::power_law && term.form == Form::yukawa;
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
  const double reach = short_terms(fit.potential) > 0 ? fit.potential.cutoff / grid_.length() : 1;
  return fit.bic(grid_) + 3 * std::log(reach);
}

std::vector<Term> BasisSearch::blanks() const {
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
      // Narrower features would slip between the radii of the profile.
      if (form != Form::power_law) {
        term["sigma"].lower = (order > 1 ? 0.05 : 0.02) * length;
        term["sigma"].upper = 30 * length;
      }
      if (order > 1) {
        term["center"].lower = 0;
        term["center"].upper = grid_.largest_cutoff();
      }
      if (diverges) {
        term["exponent"].lower = form == Form::power_law ? rules_.least_exponent : 0.05;
        term["exponent"].upper = 50;
      }
      if (cosine) term["cos_length"].lower = 0.04 * length;
      terms.push_back(term);
    }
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
  // Random shapes are screened by what they add to the parent's own freedom, to first order.
  Matrix freedom = product(goal_.root, tangent(grid_, parent.potential));
  for (auto column : freedom.colwise()) column.stableNormalize();
  const Vector missing = goal_.data - goal_.root * grid_.of(parent.potential);
  std::vector<Fit> fits;
  for (const Term& blank : blanks()) {
    std::vector<Term> drawn(blank.parameters.size() <= 3 ? 24 : 100, blank);
    Matrix shapes(grid_.size(), std::ssize(drawn));
    for (Index j = 0; j < shapes.cols(); ++j) {
      draw_unset(drawn[j], grid_, parent.potential.cutoff, random_);
      shapes.col(j) = unit_profile(grid_, parent.potential, drawn[j], 0).stableNormalized();
    }
    shapes = product(goal_.root, shapes.array().isFinite().select(shapes, 0));
    const Vector sizes = shapes.colwise().squaredNorm();
    shapes -= product(freedom, solve_least_squares(freedom, shapes));
    Index best = 0;
    ((shapes.transpose() * missing).array().square() /
     (shapes.colwise().squaredNorm().transpose() + 1e-6 * sizes).array().max(1e-300))
        .maxCoeff(&best);
    Potential extended = parent.potential;
    extended.terms.push_back(drawn[best]);
    fits.push_back(fit_curve(grid_, goal_, extended, 25));
  }
  return fits;
}

Fit BasisSearch::tune_cutoff(Fit fit) const {
  if (!rules_.free_cutoff || short_terms(fit.potential) == 0) return fit;
  const auto attempt = [&](double cutoff) {
    Potential trial = fit.potential;
    trial.cutoff = cutoff;
    Fit other = fit_curve(grid_, goal_, trial, 8);
    const double value = score(other);
    if (value < score(fit)) fit = std::move(other);
    return std::min(value, 1e30);
  };
  constexpr double rung = 1.2;
  const double shortest =
      std::min(grid_.inner_radius() + 0.15 * grid_.length(), grid_.largest_cutoff());
  for (int i = 0;
       grid_.largest_cutoff() / std::pow(rung, i) > std::max(shortest, 0.5 * grid_.length()); ++i) {
    attempt(grid_.largest_cutoff() / std::pow(rung, i));
  }
  minimise_scalar(attempt, std::max(fit.potential.cutoff / rung, shortest),
                  std::min(fit.potential.cutoff * rung, grid_.largest_cutoff()), 7);
  return fit;
}

Fit BasisSearch::prune(Fit fit) const {
  for (std::size_t i = fit.potential.terms.size(); i-- > 0;) {
    if (!is_short_ranged(fit.potential.terms[i])) continue;
    Potential fewer = fit.potential;
    fewer.terms.erase(fewer.terms.begin() + static_cast<long>(i));
    Fit other = fit_curve(grid_, goal_, fewer, 30);
    if (score(other) < score(fit)) fit = std::move(other);
  }
  for (std::size_t i = 0; i < fit.potential.terms.size(); ++i) {
    for (Term plainer : blanks()) {
      if (!is_plainer(plainer, fit.potential.terms[i])) continue;
      for (Parameter& parameter : plainer.parameters) {
        const double value = fit.potential.terms[i][parameter.name].value;
        parameter.value = std::clamp(value, parameter.lower, parameter.upper);
      }
      Potential replaced = fit.potential;
      replaced.terms[i] = plainer;
      Fit other = fit_curve(grid_, goal_, replaced, 30);
      if (score(other) < score(fit)) fit = std::move(other);
    }
  }
  return fit;
}

std::vector<Fit> BasisSearch::grow(const Fit& start, std::size_t breadth, int rounds) {
  std::vector<Fit> found{start};
  std::vector<Fit> parents{start};
  double best = score(start);
  for (int round = 0; round < rounds; ++round) {
    std::vector<Fit> children;
    for (const Fit& parent : parents) {
      for (Fit& child : additions(parent)) children.push_back(std::move(child));
    }
    rank(children, breadth + 2);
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
  const auto attempt = [&](double cutoff) {
    Potential potential = analytic;
    potential.cutoff = cutoff;
    potential.terms.push_back(make_spline(spline_knots(grid_, grid_.inner_radius(), cutoff)));
    return fit_curve(grid_, goal_, potential, 15);
  };
  std::vector<Fit> fits{attempt(analytic.cutoff)};
  for (const double factor : {0.7, 0.85, 1.2, 1.5}) {
    const double cutoff = std::min(analytic.cutoff * factor, grid_.largest_cutoff());
    if (rules_.free_cutoff && cutoff > grid_.inner_radius() + 0.3 * grid_.length())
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

std::vector<Fit> BasisSearch::run(const Potential* current) {
  Potential base = rules_.base;
  if (current != nullptr) {
    base = *current;
    std::erase_if(base.terms, is_short_ranged);
  }
  std::vector<Fit> fits = grow(fit_curve(grid_, goal_, base), 2, rules_.most_terms);

  // Repulsion and tail as two powers are poor one at a time, so a greedy search can miss them.
  Potential walled = base;
  const std::vector<Term> forms = blanks();
  if (!forms.empty() && forms.front().form == Form::power_law) {
    Potential powers = base;
    for (const double exponent : {14.0, 7.0}) {
      powers.terms.push_back(forms.front());
      powers.terms.back()["exponent"].value = std::max(exponent, rules_.least_exponent);
      if (short_terms(powers) == 1 && base.wall > 0.3 * grid_.length()) walled = powers;
    }
    for (Fit& fit : grow(tune_cutoff(fit_curve(grid_, goal_, powers)), 1, rules_.most_terms - 2))
      fits.push_back(fit);
  }
  if (current != nullptr && current->find(Form::spline) == nullptr) {
    const Fit kept = tune_cutoff(prune(fit_curve(grid_, goal_, *current)));
    for (Fit& fit : grow(kept, 1, std::min(rules_.most_terms + 2 - short_terms(kept.potential), 2)))
      fits.push_back(fit);
  }
  rank(fits, 4);
  for (Fit& fit : fits) fit = prune(fit);
  if (allows(Form::spline)) {
    fits.push_back(with_spline(walled));
    const Potential analytic = current != nullptr ? without_spline(*current) : walled;
    if (basis_signature(analytic) != basis_signature(walled))
      fits.push_back(prune(with_spline(analytic)));
  }
  rank(fits, 5);
  return fits;
}

}  // namespace pairinv
