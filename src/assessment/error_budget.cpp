#include "assessment/error_budget.h"

#include <algorithm>
#include <cmath>

#include "inversion/linear/jacobian_update.h"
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
Vector share_left(const Box& box, Observable observable, const ErrorBudget& budget) {
  const ReferenceStructure& reference = box.experiment.reference;
  const Residuals row({thermodynamic_set(box.comparison, {observable, reference.tail.s_at_zero})},
                      box.comparison.plan.rows());
  const Matrix jacobian = hnc_jacobian(reference, box.comparison, row,
                                       changes_on_cells(box.study.grids, box.views, reference));
  const Vector response = budget.covariance * jacobian.transpose().col(0);
  const double variance = jacobian.row(0).dot(response) + square(usual_datum_error * row.level[0]);
  return 1 - box.study.grids.at_radii(response).array().square() / variance /
                 budget.bands.array().square().max(tiny);
}

std::optional<UsefulDatum> most_useful_datum(const Problem& problem, const ErrorBudget& budget,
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
          (band.array() * share_left(box, observable, budget).array().max(0).sqrt()).maxCoeff();
      if (left < (best ? best->band : band.maxCoeff())) best = {e, observable, left};
    }
  }
  return best;
}

/// With the posterior covariance C and the reference's precision P, this is C P C over C.
Vector reference_share(const Study& study, const ErrorBudget& budget) {
  return (study.grids.at_radii(budget.covariance).cwiseAbs2() * study.prior.precision)
      .cwiseQuotient(budget.bands.cwiseAbs2().cwiseMax(tiny))
      .cwiseMin(1);
}

/// The posterior variance of `reading` · profile by source, but for the step. The flaws have what
/// knowing them would remove, and the noise has its share of the rest.
Vector variance_by_source(const LocalModel& model, const Vector& reading) {
  const Matrix& covariance = model.inference().average().covariance;
  const auto flaws = model.flaw_coordinates();
  Vector pulls = covariance.leftCols(reading.size()) * reading;
  const double whole = reading.dot(pulls.head(reading.size()));
  pulls -= covariance(every, flaws) * solve_symmetric(covariance(flaws, flaws), pulls(flaws));
  const double known = reading.dot(pulls.head(reading.size()));
  double simulation = 0;
  double noise = 0;
  for (std::size_t e = 0; e < model.experiments().size(); ++e) {
    const Linearisation& one = model.experiments()[e];
    const Matrix map = one.weights(model.design(e) * pulls(model.coordinates(e))).transpose();
    simulation += one.noise.simulation.variance_of(map)[0];
    noise += one.noise.total().variance_of(map)[0];
  }
  return Vector{{simulation, noise - simulation, whole - known, known - noise, 0}}.cwiseMax(0);
}

}  // namespace

ErrorBudget error_budget(const Problem& problem, const LocalModel& model,
                         const Potentials& reported) {
  const PotentialGrid& grids = problem.study.grids;
  const Inference& inference = model.inference();
  const Vector lacking = inference.mean() - grids.of(reported);
  ErrorBudget budget{inference.covariance() + lacking * lacking.transpose(),
                     inference.average().draws.topRows(grids.size()).colwise() - inference.mean()};
  RandomStream random({.seed = problem.study.settings.seed, .task = 1});
  budget.deviations += lacking * standard_normals(draw_count, random).transpose();
  budget.bands = variance_at_radii(grids, budget.covariance).cwiseSqrt();
  const Vector band = budget.bands.cwiseProduct(radii_with_pairs(problem));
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

  const Vector reading = grids.at_radii(Matrix::Identity(grids.size(), grids.size())).row(widest);
  Vector variances = variance_by_source(model, reading);
  variances[static_cast<Index>(ErrorSource::step)] = square(reading.dot(lacking));
  Index largest = 0;
  budget.limit_share = variances.maxCoeff(&largest) / std::max(variances.sum(), tiny);
  budget.limit = static_cast<ErrorSource>(largest);
  budget.datum = most_useful_datum(problem, budget, band);
  budget.reference_share = reference_share(problem.study, budget);
  return budget;
}

double misfit_share_without_thermodynamics(const LocalModel& model) {
  const Index count = model.experiments().front().reachable.cols();
  Matrix normal = reach_precision * Matrix::Identity(count, count);
  Vector pull = Vector::Zero(count);
  for (const Linearisation& one : model.experiments()) {
    const Weights weights = structure_weights(one);
    normal += weights.gram(one.reachable);
    pull += one.reachable.transpose() * Vector(weights(one.residual));
  }
  const Vector change = solve_symmetric(normal, pull);
  double now = 0;
  double left = 0;
  for (const Linearisation& one : model.experiments()) {
    const Covariance noise = one.noise.statistical();
    const double floor = one.rows->weight.dot(noise.own + noise.shared.rowwise().squaredNorm());
    now += one.rows->weight.dot(one.residual.cwiseAbs2()) - floor;
    left += one.rows->weight.dot((one.residual - one.reachable * change).cwiseAbs2()) - floor;
  }
  return now > 0 ? std::clamp(left / now, 0.0, 1.0) : 1;
}

}  // namespace pairinv
