#include "inversion/linear/local_model.h"

#include <algorithm>

#include "fit/bfgs_update.h"
#include "fit/edges.h"
#include "fit/parameters.h"
#include "fit/shape_error.h"
#include "fit/tension.h"
#include "inversion/study/mimicry.h"

namespace pairinv {
namespace {

/// Weighed by its noise alone, a constraint would be traded against the structure.
constexpr double constraint_stiffness = 300;
/// If states disagree, their widened errors leave a χ² of about 1 for each parameter, so BIC would
/// trade much of the fit for fewer terms. Weights that are so much larger prevent that. The band
/// follows the errors, not the weights, wherever the data outweigh the priors.
constexpr double compromise_sharpening = 20;

}  // namespace

Potentials flexible_potentials(const Study& study, Potentials potentials) {
  if (study.settings.method == MethodName::bfgs) return potentials;
  const ChannelGrid& grid = study.grids[0];
  potentials[0].terms.push_back(
      make_spline(spline_knots(grid, grid.inner_radius(), potentials[0].cutoff)));
  return potentials;
}

Matrix reachable_changes(const Study& study, const Potentials& potentials) {
  // Re-selection can add whatever a spline could.
  std::vector<double> spline_cutoffs(potentials.size());
  for (const int c : study.grids.fitted()) {
    if (study.settings.reselect[c] && potentials[c].find(Form::spline) == nullptr)
      spline_cutoffs[c] = std::max(potentials[c].cutoff, study.cutoffs[c]);
  }
  return reachable_changes(study.grids, flexible_potentials(study, potentials), spline_cutoffs);
}

std::vector<Pool> make_pools(const Problem& problem, const InversionState& state) {
  std::vector<Pool> pools;
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    const Box& box = problem.boxes[e];
    const Matrix& measured = state.experiments[e].jacobian;
    pools.emplace_back(
        problem, state, e,
        with_theory_along(box.rows, measured.size() > 0 ? measured : box.theory_jacobian(),
                          box.theory_jacobian(), box.mimicking(), box.visibility));
  }
  return pools;
}

std::vector<Linearisation> linearise(const Problem& problem, const InversionState& state,
                                     const std::vector<Pool>& pools) {
  const Matrix changes = reachable_changes(problem.study, state.potentials());
  const PotentialGrid& grids = problem.study.grids;
  const bool has_flaws =
      std::ranges::any_of(problem.boxes, [](const Box& box) { return !box.rows.flaws.empty(); });
  const Matrix broad = has_flaws ? broad_shapes(grids, grids.of(state.potentials())) : Matrix();
  const Matrix rounding =
      grids.join([&](int c) { return rounding_of_steps(grids[c], state.potentials()[c]); });
  std::vector<Linearisation> all;
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    all.emplace_back(problem.boxes[e].rows, state.experiments[e].ensemble.series,
                     pools[e].jacobian(), changes, broad, rounding, pools[e].pooled());
  }
  return all;
}

LocalModel::LocalModel(const Problem& problem, const InversionState& state)
    : problem_(problem),
      grids_(problem.study.grids),
      pools_(make_pools(problem, state)),
      experiments_(linearise(problem, state, pools_)),
      sum_(Quadratic::zero(grids_.of(state.potentials()))),
      constraints_(0, grids_.size()) {
  std::vector<Vector> shapes;
  shapes.reserve(problem.boxes.size());
  for (const Box& box : problem.boxes)
    shapes.emplace_back(box.comparison.state.particles * box.rows.discrepancy_shape);
  is_compromise_ = absorb_tension(experiments_, shapes) > 0;
  for (std::size_t e = 0; e < experiments_.size(); ++e) {
    Linearisation& one = experiments_[e];
    const double weight = problem.boxes[e].experiment.weight * sharpening();
    one.weights.divide(1 / weight);
    one.simulation_gain *= weight;
    sum_ += one.quadratic(centre());
    const std::vector<Index>& rows = one.rows->constraints;
    const Vector precision = one.noise.simulation.own(rows).cwiseSqrt().cwiseInverse();
    constraints_ = stack(constraints_, precision.asDiagonal() * one.jacobian(rows, every));
    violations_ = stack(violations_, precision.cwiseProduct(one.residual(rows)));
  }
  sum_ += problem.study.prior;
  sum_.curvature.diagonal() += blind_precision(grids_);
  metric_ = sum_.curvature;
  apply_secants(state);
}

void LocalModel::apply_secants(const InversionState& state) {
  const std::vector<Secant>& secants = state.memory.secants;
  Vector since = Vector::Zero(grids_.size());
  for (const Secant& secant : secants) since += secant.step;
  for (std::size_t i = 0; i < secants.size(); since -= secants[i++].step) {
    const Vector& s = secants[i].step;
    Vector y = (blind_precision(grids_) + problem_.study.prior.precision).cwiseProduct(s);
    double noise = 0;
    for (std::size_t e = 0; e < experiments_.size(); ++e) {
      const Linearisation& one = experiments_[e];
      y += one.jacobian.transpose() * Vector(one.weights(secants[i].changes[e]));
      noise += one.simulation_gain * secants[i].variances[e] * pools_[e].sweeps();
    }
    if (noisy_bfgs_update(sum_.curvature, s, y, noise, std::max(extent(since), extent(s))))
      updates_.push_back(i);
  }
}

Quadratic LocalModel::quadratic(double damping, double share) const {
  Quadratic chi2 = sum_;
  chi2.curvature.diagonal() += damping * grids_.visibility().cwiseAbs2();
  chi2.curvature += constraint_stiffness * product(Matrix(constraints_.transpose()), constraints_);
  // The sum holds each constraint once already.
  chi2.slope += ((constraint_stiffness + 1) * share - 1) * constraints_.transpose() * violations_;
  return chi2;
}

double LocalModel::constraint_damping() const {
  return std::max(eigensystem(product(constraints_, constraints_.transpose())).values[0], 0.0);
}

double LocalModel::chi2() const {
  double sum = 0;
  for (const Linearisation& one : experiments_) sum += one.weights.chi2(one.residual);
  return sum;
}

double LocalModel::chi2(const std::vector<Vector>& residuals) const {
  double sum = 0;
  for (std::size_t e = 0; e < experiments_.size(); ++e)
    sum += experiments_[e].weights.chi2(residuals[e]);
  return sum;
}

double LocalModel::noise_chi2() const {
  double sum = 0;
  for (const Linearisation& one : experiments_)
    sum += one.weights.expected_chi2(one.noise.statistical());
  return sum;
}

double LocalModel::extent(const Vector& change) const {
  double largest = 0;
  for (std::size_t e = 0; e < experiments_.size(); ++e)
    largest = std::max(largest, problem_.boxes[e].extent(experiments_[e].jacobian, change));
  return largest;
}

double LocalModel::pooled_sweeps() const {
  double sum = 0;
  for (const Pool& pool : pools_) sum += pool.sweeps();
  return sum;
}

double LocalModel::sharpening() const { return is_compromise_ ? compromise_sharpening : 1; }

Quadratic LocalModel::data_quadratic(const Vector& step) const {
  Quadratic data{metric_ / sharpening(), sum_.slope / sharpening(), centre() + step};
  data.curvature.diagonal() -= blind_precision(grids_) / sharpening();
  data.slope += data.curvature * step;
  return data;
}

Vector blind_precision(const PotentialGrid& grids) {
  return (grids.visibility() / blind_freedom).cwiseAbs2();
}

}  // namespace pairinv
