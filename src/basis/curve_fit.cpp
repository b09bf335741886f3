#include "basis/curve_fit.h"

#include <algorithm>
#include <utility>

#include "basis/variable_projection.h"
#include "posterior/parameters.h"

namespace pairinv {
namespace {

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

Fit fit_curve(const ChannelGrid& grid, const Goal& goal, Potential start,
              const ParameterPrior& prior, int evaluations) {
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
    const Vector found = minimise_squares(problem, shapes, evaluations);
    cost = projection.residuals(found).squaredNorm();
    shapes = projection.scaled_shapes();
    if ((shapes - found).norm() < rounding) break;
  }
  return {projection.potential(), std::isfinite(cost) ? cost : infinity};
}

Fit fit_curve(const ChannelGrid& grid, const Goal& goal, const Potential& start) {
  return fit_curve(grid, goal, start, weak_prior(grid, start));
}

double weak_prior_cost(const ChannelGrid& grid, const Potential& potential) {
  const Goal none{Matrix(0, grid.size()), {}};
  return VariableProjection(grid, none, potential, weak_prior(grid, potential))
      .current_residuals()
      .squaredNorm();
}

Potential complete_potential(const ChannelGrid& grid, const Goal& goal, Potential listed) {
  // A fit with a spline costs more, and the spline makes up for a poor local minimum.
  constexpr int starts = 40;
  constexpr int starts_with_spline = 6;
  constexpr double least_gain = 1e-3;  // in χ²; less is the same minimum, and the first find stays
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
    if (start == 0 || fit.cost < best.cost - least_gain) best = std::move(fit);
  }
  for (const ParameterIndex index : free_parameters(open))
    index.in(listed).value = index.in(best.potential).value;
  return listed;
}

}  // namespace pairinv
