#include "inversion/optimizers/step.h"

#include <algorithm>
#include <array>

#include "basis/joint_fit.h"
#include "basis/realisation.h"
#include "inversion/optimizers/bfgs_update.h"

namespace pairinv {
namespace {

/// Per kT² at each radius. Damping holds back what the data leave loose, up to the directions that
/// they fix to about 0.02 kT. A step that is still too long is shortened as a whole.
constexpr std::array dampings{0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0};
/// A secant is noisy, so it may only turn a step within so many times the posterior covariance.
constexpr double secant_reach = 50;
/// A long cutoff slows every simulation. So a tail is not simulated once it is this small beside
/// the widest band, or beside the error of the step.
constexpr double negligible_share = 0.15;
/// And only if it changes χ² by less than this, plus the error of the step.
constexpr double negligible_chi2 = 5;
/// Weighed by its noise alone, a constraint would be traded against the structure by terms that
/// cannot give both.
constexpr double constraint_stiffness = 300;

/// χ² of the constraints, in the noise of their simulations.
Quadratic constraints_of(const LocalModel& model) {
  Quadratic chi2 = Quadratic::zero(model.centre());
  for (const Linearisation& one : model.experiments()) {
    const std::vector<Index>& rows = one.rows->constraints;
    const Vector precision = constraint_stiffness * one.noise.simulation.own(rows).cwiseInverse();
    const Matrix slopes = one.jacobian(rows, every);
    chi2.curvature += weighted_gram(slopes, precision);
    chi2.slope += slopes.transpose() * precision.cwiseProduct(one.residual(rows));
  }
  return chi2;
}

bool is_tabulated(const Potential& potential) {
  return potential.find(Form::spline) != nullptr || potential.find(Form::table) != nullptr;
}

}  // namespace

Curvature::Curvature(const Problem& problem, const LocalModel& model,
                     const std::vector<Secant>& secants) {
  const std::vector<Linearisation>& experiments = model.experiments();
  const Vector plain = blind_precision(problem.study.grids) + problem.study.prior.precision;
  gauss_newton = plain.asDiagonal();
  std::vector<Matrix> scores;
  for (std::size_t e = 0; e < experiments.size(); ++e) {
    scores.emplace_back(model.tolerant_weights(e)(experiments[e].jacobian).transpose());
    gauss_newton += product(scores.back(), experiments[e].jacobian);
  }
  update = gauss_newton;
  Vector since = Vector::Zero(plain.size());
  for (const Secant& secant : secants) since += secant.step;
  for (std::size_t i = 0; i < secants.size(); since -= secants[i++].step) {
    const Vector& s = secants[i].step;
    Vector y = plain.cwiseProduct(s);
    double noise = 0;
    for (std::size_t e = 0; e < experiments.size(); ++e) {
      y += scores[e] * secants[i].changes[e];
      noise += experiments[e].simulation_gain * secants[i].variances[e] * model.pools()[e].sweeps();
    }
    if (noisy_bfgs_update(update, s, y, noise, std::max(model.extent(since), model.extent(s))))
      counted.push_back(i);
  }
  update -= gauss_newton;
}

Step trust_region_step(const Problem& problem, const LocalModel& model, const Curvature& curvature,
                       double trust, double resolution) {
  const PotentialGrid& grids = problem.study.grids;
  const Inference& inference = model.inference();
  const Matrix metric = curvature.gauss_newton + constraints_of(model).curvature;
  const double band = grids.extent(inference.covariance().diagonal().cwiseSqrt());
  const auto terms_for = [&](const Vector& profile) {
    const Vector way = profile - model.centre();
    const Neglect negligible{
        std::max(resolution, negligible_share * std::max(band, jacobian_error * grids.extent(way))),
        negligible_chi2 + square(jacobian_error) * way.dot(curvature.gauss_newton * way)};
    return realise(grids, model.rules(), inference, {metric, Vector::Zero(grids.size()), profile},
                   negligible);
  };
  Step step{terms_for(inference.mean())};
  const Vector whole = grids.of(step.potentials) - model.centre();
  for (std::size_t e = 0; const Linearisation& one : model.experiments()) {
    step.gain += one.weights.chi2(one.jacobian * whole);
    step.missed_share = std::max(step.missed_share, model.pools()[e++].relative_error(whole));
  }
  if (curvature.counted.empty() && model.extent(whole) <= trust) return step;

  const Matrix covariance = inference.covariance();
  const Matrix unit = Matrix::Identity(grids.size(), grids.size());
  const Matrix plain = unit + secant_reach * product(covariance, curvature.gauss_newton);
  const Vector updated =
      inverse_of(plain + secant_reach * product(covariance, curvature.update)) * (plain * whole);
  Vector move = updated;
  for (const double damping : dampings) {
    if (model.extent(move) <= trust) break;
    step.limited = true;
    move = inverse_of(unit + damping * covariance * grids.visibility().cwiseAbs2().asDiagonal()) *
           updated;
  }
  step.potentials = terms_for(model.centre() + move * std::min(trust / model.extent(move), 1.0));
  return step;
}

Potentials short_formulas(const Problem& problem, const LocalModel& model, Potentials potentials) {
  const PotentialGrid& grids = problem.study.grids;
  const Quadratic chi2{Curvature(problem, model, {}).gauss_newton, Vector::Zero(grids.size()),
                       grids.of(potentials)};
  for (const int c : grids.fitted()) {
    if (!model.rules()[c].is_open || grids[c].is_bonded() || !is_tabulated(potentials[c])) continue;
    potentials[c] = fit_curve(grids[c], held_quadratic(grids, chi2, chi2.centre, c).goal(),
                              model.inference().formulas()[c])
                        .potential;
  }
  return potentials;
}

Potentials constraint_step(const Problem& problem, const LocalModel& model) {
  const PotentialGrid& grids = problem.study.grids;
  Quadratic chi2 = constraints_of(model);
  // As stiff as the weakest constraint was before it was stiffened.
  const Vector stiffness = eigensystem(chi2.curvature).values;
  Index count = 0;
  for (const Linearisation& one : model.experiments()) count += std::ssize(one.rows->constraints);
  chi2.curvature.diagonal() += blind_precision(grids) + grids.visibility().cwiseAbs2() *
                                                            stiffness[stiffness.size() - count] /
                                                            constraint_stiffness;
  return fit_beside_splines(grids, chi2, model.potentials(), model.rules());
}

}  // namespace pairinv
