#include "inversion/linear/error_budget.h"

#include <algorithm>
#include <cmath>

#include "liquid/linear_response.h"

namespace pairinv {
namespace {

/// How well a datum is usually known: a pressure or an energy in units of the ideal gas's ρkT or
/// kT, and S(0) relative to itself.
constexpr double usual_datum_error = 0.03;

/// 1 at the radii where some experiment has pairs, and 0 elsewhere.
Vector radii_with_pairs(const Problem& problem) {
  const PotentialGrid& grids = problem.study.grids;
  Vector any = Vector::Zero(grids.size());
  for (const Box& box : problem.boxes) any = box.has_pairs().select(1, any);
  Vector radii;
  for (const int c : grids.fitted())
    radii = stack(radii, any(grids.range(c)).head(grids[c].nodes()));
  return radii;
}

/// The share of each radius's variance that a datum would leave, by theory's Jacobian.
Vector share_left(const Box& box, Observable observable, const Matrix& root) {
  const ReferenceStructure& reference = box.experiment.reference;
  const Residuals row({thermodynamic_set(box.comparison, {observable, reference.tail.s_at_zero})},
                      box.comparison.plan.rows());
  const Matrix jacobian = hnc_jacobian(reference, box.comparison, row,
                                       changes_on_cells(box.study.grids, box.views, reference));
  const Vector response = product(jacobian, root).transpose();
  const Matrix errors = box.study.grids.at_radii(root);
  const double variance = response.squaredNorm() + square(usual_datum_error * row.level[0]);
  return 1 - (errors * response).array().square() / variance /
                 errors.rowwise().squaredNorm().array().max(tiny);
}

std::optional<UsefulDatum> most_useful_datum(const Problem& problem, const Matrix& root,
                                             const Vector& band) {
  std::optional<UsefulDatum> best;
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    const Box& box = problem.boxes[e];
    if (box.views.empty() || box.experiment.reference.hyperuniform()) continue;
    for (const Observable observable : {Observable::pressure, Observable::s0, Observable::energy}) {
      if (std::ranges::count(box.experiment.thermodynamics, observable,
                             &ThermodynamicDatum::observable) > 0 ||
          !can_measure(box.comparison, observable))
        continue;
      const double left =
          (band.array() * share_left(box, observable, root).array().max(0).sqrt()).maxCoeff();
      if (left < (best ? best->band : band.maxCoeff())) best = {e, observable, left};
    }
  }
  return best;
}

/// With the posterior covariance C = R Rᵀ and the prior's precision P, this is C P C over C.
Vector reference_share(const Study& study, const Matrix& root) {
  const Matrix errors = study.grids.at_radii(root);
  const Matrix covariances = product(root, Matrix(errors.transpose()));
  return (covariances.cwiseAbs2().transpose() * study.prior.precision)
      .cwiseQuotient(errors.rowwise().squaredNorm().cwiseMax(tiny))
      .cwiseMin(1);
}

/// The model pools the final simulation too, which the potential was not fitted to.
double pooled_over_fitted_sweeps(const InversionState& state, const LocalModel& model) {
  const Record& last = state.accepted();
  const double pooled = model.pooled_sweeps();
  for (int i = state.current - 1; last.fresh && i >= 0; --i) {
    if (state.history[i].accepted && state.history[i].particles() == last.particles())
      return pooled / std::max(pooled - static_cast<double>(last.sweeps()),
                               static_cast<double>(state.history[i].sweeps()));
  }
  return 1;
}

}  // namespace

ErrorBudget error_budget(const Problem& problem, const InversionState& state,
                         const LocalModel& model) {
  const PotentialGrid& grids = problem.study.grids;
  const Vector band = state.band.cwiseProduct(radii_with_pairs(problem));
  ErrorBudget budget;
  Index widest = 0;
  budget.band = band.maxCoeff(&widest);
  Index node = widest;
  for (const int c : grids.fitted()) {
    if (node >= 0 && node < grids[c].nodes()) {
      budget.channel = c;
      budget.distance = grids[c].radii()[node];
    }
    node -= grids[c].nodes();
  }

  Uncertainty uncertainty =
      uncertainty_of(problem, model, flexible_fit(problem.study, model, state.potentials()));
  uncertainty.root_of(ErrorSource::simulation) *=
      std::sqrt(pooled_over_fitted_sweeps(state, model));
  Matrix root(grids.size(), 0);
  std::vector<double> variances;
  for (const Matrix& part : uncertainty.roots) {
    root = beside(root, part);
    variances.push_back(grids.at_radii(part).row(widest).squaredNorm());
  }
  const auto largest = std::ranges::max_element(variances);
  budget.limit = static_cast<ErrorSource>(largest - variances.begin());
  budget.limit_share = *largest / std::max(to_vector(variances).sum(), tiny);
  budget.datum = most_useful_datum(problem, root, band);
  budget.profile_errors = root.rowwise().norm();
  budget.reference_share = reference_share(problem.study, root);
  budget.root = std::move(root);
  return budget;
}

}  // namespace pairinv
