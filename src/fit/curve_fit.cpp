#include "fit/curve_fit.h"

#include <algorithm>
#include <utility>

#include "fit/parameters.h"
#include "fit/variable_projection.h"

namespace pairinv {
namespace {

Fit fit_under_prior(const ChannelGrid& grid, const Goal& goal, Potential start,
                    const SplinePrior& prior, int evaluations) {
  // The solver knows no bounds; if it ends beyond one, it restarts from on it.
  constexpr int most_passes = 3;
  constexpr double rounding = 1e-9;  // scaled parameters that moved less were within their bounds
  VariableProjection projection(grid, goal, std::move(start), prior);
  const LeastSquaresProblem problem{projection.rows(),
                                    [&](const Vector& x) { return projection.residuals(x); },
                                    [&](const Vector& x) { return projection.jacobian(x); }};
  Vector shapes = projection.scaled_shapes();
  double cost = infinity;
  for (int pass = 0; pass < most_passes; ++pass) {
    const Vector found = evaluations > 0 ? minimise_squares(problem, shapes, evaluations) : shapes;
    cost = projection.residuals(found).squaredNorm();
    shapes = projection.scaled_shapes();
    if ((shapes - found).norm() < rounding) break;
  }
  return {projection.potential(), prior, std::isfinite(cost) ? cost : infinity};
}

void place_knots(const ChannelGrid& grid, double cutoff, Term& term) {
  if (term.form != Form::spline || term.parameters.size() > 1) return;
  const Parameter blank = term.parameters.empty() ? Parameter{"coefficients"} : term.parameters[0];
  if (term.knots.size() <= 2) {
    const bool ranged = term.knots.size() == 2;
    term.knots = spline_knots(grid, ranged ? term.knots[0] : grid.inner_radius(),
                              ranged ? term.knots[1] : cutoff, term.intervals);
  }
  term = make_spline(term.knots);
  term.parameters.assign(term.parameters.size(), blank);
}

}  // namespace

double Fit::bic(const ChannelGrid& grid) const {
  constexpr Index least_observations = 50;  // a short grid must not make parameters cheap
  constexpr int prior_parameters = 2;       // three, but each is only picked from a coarse ladder
  const auto coefficients = static_cast<int>(prior.root.rows());
  const int counted =
      potential.free_parameters() + (coefficients > 0 ? prior_parameters - coefficients : 0);
  return cost + prior.occam_cost +
         counted * std::log(static_cast<double>(std::max<Index>(grid.nodes(), least_observations)));
}

Fit fit_curve(const ChannelGrid& grid, const Goal& goal, Potential start, int evaluations) {
  // The prior is chosen about a first fit, and again once the other terms have settled.
  constexpr int prior_rounds = 2;
  if (spline_columns(start).empty())
    return fit_under_prior(grid, goal, std::move(start), {}, evaluations);
  Fit fit = fit_under_prior(grid, goal, std::move(start), {}, 0);
  for (int round = 0; round < prior_rounds; ++round) {
    fit = fit_under_prior(grid, goal, fit.potential, choose_spline_prior(grid, goal, fit.potential),
                          evaluations);
  }
  return fit;
}

double cost_of(const ChannelGrid& grid, const Goal& goal, const Potential& potential,
               const Fit& like) {
  return VariableProjection(grid, goal, potential, like.prior).current_residuals().squaredNorm();
}

Potential complete_potential(const ChannelGrid& grid, const Goal& goal, Potential listed) {
  // A fit with a spline costs more, and the spline makes up for a poor local minimum.
  constexpr int starts = 40;
  constexpr int starts_with_spline = 6;
  constexpr double least_gain = 1e-3;  // in BIC; less is the same minimum, and the first find stays
  for (Term& term : listed.terms) place_knots(grid, listed.cutoff, term);
  Potential open = listed;
  for (Term& term : open.terms) {
    for (Parameter& parameter : term.parameters) {
      parameter.fixed = parameter.is_set();
      parameter.tie.clear();
    }
  }
  if (open.free_parameters() == 0) return listed;

  RandomStream random({});
  Fit best;
  for (int start = 0; start < (open.find(Form::spline) == nullptr ? starts : starts_with_spline);
       ++start) {
    Potential drawn = open;
    for (Term& term : drawn.terms) draw_unset(term, grid, open.cutoff, random);
    Fit fit = fit_curve(grid, goal, drawn);
    if (start == 0 || fit.bic(grid) < best.bic(grid) - least_gain) best = std::move(fit);
  }
  for (const ParameterIndex index : free_parameters(open))
    index.in(listed).value = index.in(best.potential).value;
  return listed;
}

}  // namespace pairinv
