#include "inversion/local_model.h"

#include <algorithm>

#include "theory/parameters.h"

namespace pairinv {
namespace {

/// Where the data are blind, each radius is free to within about this many kT.
constexpr double blind_freedom = 2;

/// The covariance of the means of a block series, with its correlation in time.
Matrix covariance_of_mean(const BlockSeries& series) {
  const Matrix deviations = series.blocks.colwise() - series.mean();
  const Matrix raw = product(deviations, deviations.transpose());
  const Vector scale =
      (series.variance_of_mean().array() / raw.diagonal().array().max(1e-300)).sqrt();
  return scale.asDiagonal() * raw * scale.asDiagonal();
}

Matrix orthonormal(const Profile& profile, Matrix columns) {
  for (auto column : columns.colwise())
    column /= std::max(3 * visible_size(profile, column), 1e-280);
  const Eigensystem overlap = eigensystem(weighted_gram(columns, profile.visibility().cwiseAbs2()));
  const Index kept = (overlap.values.array() > 1e-9).count();
  return columns * overlap.vectors.rightCols(kept) *
         overlap.values.tail(kept).cwiseSqrt().cwiseInverse().asDiagonal();
}

}  // namespace

LocalModel::LocalModel(const Problem& problem, const InversionState& state)
    : problem_(problem),
      profile_(problem.setup.profile),
      potential_(state.potential()),
      response_(state.memory.response.size() > 0 ? state.memory.response : problem.theory_response),

      centre_(profile_.of(potential_)),
      residual_(problem.comparison.rows.residual(state.trial.series.mean())) {
  const Matrix reachable = product(response_, reachable_changes());
  noise_ = estimate_noise(problem.comparison.rows, residual_,
                          state.trial.series.mapped(problem.comparison.rows.map), reachable);
  weights_ = Weights(noise_.total());

  Matrix normal = weights_.gram(reachable);
  const Matrix information = normal;
  normal.diagonal().array() += 100;
  const auto [trial, target] = pull_covariances(reachable);
  const double inflation = solve_symmetric(normal, trial + target).trace() /
                           solve_symmetric(normal, information).trace();
  if (inflation > 1) weights_.divide(inflation);

  curvature_ = metric();
  for (const Secant& secant : state.memory.secants)
    update_curvature(secant, secant.variance * static_cast<double>(state.trial.sweeps));
}

Matrix LocalModel::metric() const {
  Matrix metric = weights_.gram(response_);
  metric.diagonal() += (profile_.visibility() / blind_freedom).cwiseAbs2();
  return metric;
}

void LocalModel::update_curvature(const Secant& secant, double noise) {
  const Vector& s = secant.step;
  const Vector predicted = curvature_ * s;
  const double expected = s.dot(predicted);
  if (expected < 16 * noise) return;  // the change is not known to a quarter
  Vector y = response_.transpose() * weights_(secant.change);
  // Powell's damping keeps the curvature positive.
  const double ratio = s.dot(y) / expected;
  constexpr double least = 0.3;
  if (ratio < least) y = ((1 - least) * y + (least - ratio) * predicted) / (1 - ratio);
  curvature_ += y * y.transpose() / s.dot(y) - predicted * predicted.transpose() / expected;
}

Goal LocalModel::goal(double damping) const {
  Matrix damped = curvature_;
  damped.diagonal() += damping * profile_.visibility().cwiseAbs2();
  return Goal::quadratic(damped, response_.transpose() * weights_(residual_), centre_);
}

double LocalModel::extent(const Vector& change) const {
  const FitRows& rows = problem_.comparison.rows;
  const Index count = rows.size() - rows.g2_rows;
  if (count == 0) return profile_.extent(change);
  const Vector relative =
      (response_.bottomRows(count) * change).cwiseQuotient(rows.target.tail(count));
  return std::max(profile_.extent(change), relative.cwiseAbs().maxCoeff());
}

Matrix LocalModel::directions(const Profile& profile, const Potential& potential,
                              const Matrix& metric) {
  const Matrix basis = orthonormal(profile, tangent(profile, potential));
  return basis * eigensystem(basis.transpose() * metric * basis).vectors;
}

Potential LocalModel::flexible_potential() const {
  Potential flexible = potential_;
  if (problem_.setup.settings.method == MethodName::bfgs) return flexible;
  flexible.terms.push_back(
      make_spline(spline_knots(profile_, profile_.inner_radius(), flexible.cutoff)));
  return flexible;
}

Matrix LocalModel::reachable_changes() const {
  Potential widest = flexible_potential();
  Matrix columns = tangent(profile_, widest);
  if (problem_.setup.settings.reselect) {
    // Re-selection can add whatever a spline could.
    widest.cutoff = std::max(widest.cutoff, problem_.setup.cutoff);
    widest.terms = {make_spline(spline_knots(profile_, profile_.inner_radius(), widest.cutoff))};
    if (potential_.find(Form::spline) == nullptr) {
      columns = stack(columns.transpose(), tangent(profile_, widest).transpose()).transpose();
    }
  }
  return 3 * orthonormal(profile_, columns);
}

/// The covariance of JᵀW r due to the trial and due to the target.
std::array<Matrix, 2> LocalModel::pull_covariances(const Matrix& jacobian) const {
  const Matrix pull = weights_(jacobian).transpose();
  return {covariance_of_mean(noise_.trial_blocks.mapped(pull)),
          covariance_of_mean(noise_.target_blocks.mapped(pull)) +
              weighted_gram(pull.transpose(), noise_.systematic)};
}

Uncertainty LocalModel::uncertainty(const Fit& fit) const {
  Matrix slopes = tangent(profile_, fit.potential);
  const std::vector<ParameterIndex> indices = free_parameters(fit.potential);
  if (indices.empty()) return {Vector::Zero(profile_.nodes())};
  if (problem_.setup.settings.reselect && problem_.setup.selection_rules(false).free_cutoff) {
    // A cutoff that was chosen to fit is one more parameter.
    Potential longer = fit.potential;
    longer.cutoff *= 1.05;
    slopes.conservativeResize(Eigen::NoChange, slopes.cols() + 1);
    slopes.rightCols(1) = profile_.of(longer) - profile_.of(fit.potential);
  }
  const Index count = slopes.cols();
  Vector sizes(count);
  for (Index j = 0; j < count; ++j)
    sizes[j] = std::max(visible_size(profile_, slopes.col(j)), 1e-140);
  slopes *= sizes.cwiseInverse().asDiagonal();

  // Bounds and the spline's prior limit what the data leave open.
  Matrix prior = weighted_gram(slopes, (profile_.visibility() / blind_freedom).cwiseAbs2());
  for (Index j = 0; j < count; ++j) {
    const Parameter* parameter = j < std::ssize(indices) ? &indices[j].in(fit.potential) : nullptr;
    const bool linear = parameter != nullptr && parameter->kind == Kind::amplitude;
    const double range = linear ? parameter->upper - parameter->lower : 10;
    prior(j, j) += 12 / square(range * sizes[j]) + 1e-8;
  }
  const std::vector<Index> spline = spline_columns(fit.potential);
  if (!spline.empty()) {
    const Matrix root = fit.prior.root * sizes(spline).cwiseInverse().asDiagonal();
    prior(spline, spline) += root.transpose() * root;
  }

  // In these coordinates the curvature is the identity. Its diagonal is levelled first: the prior
  // of
  // a faded parameter is so stiff that rounding would swamp every other mode.
  const Matrix curvature = weights_.gram(product(response_, slopes)) + prior;
  const Vector level = curvature.diagonal().cwiseSqrt().cwiseInverse();
  const Eigensystem modes = eigensystem(level.asDiagonal() * curvature * level.asDiagonal());
  const Matrix whitening = level.asDiagonal() * modes.vectors *
                           modes.values.cwiseMax(1e-13).cwiseSqrt().cwiseInverse().asDiagonal();
  slopes = product(slopes, whitening);
  const Matrix jacobian = product(response_, slopes);
  auto [trial, target] = pull_covariances(jacobian);
  // A misfit that is left over says that the errors are larger than assumed (Birge's ratio).
  const Vector left = residual_ + response_ * (profile_.of(fit.potential) - centre_);
  target *= std::max(chi2(left) / weights_.expected_chi2(noise_.total()) - 0.3, 1.0);

  const Matrix shapes = slopes.topRows(profile_.nodes()) +
                        profile_.tail_shape() * slopes.row(profile_.amplitude_index());
  const auto errors = [&](const Matrix& covariance) -> Vector {
    return (shapes * covariance).cwiseProduct(shapes).rowwise().sum().cwiseMax(0).cwiseSqrt();
  };
  // A row's weight in 𝓔² follows from its noise in an ideal gas, which holds g₂ once and S twice.
  const FitRows& rows = problem_.comparison.rows;
  Vector weights = rows.target.cwiseQuotient(rows.noise_shape);
  weights.tail(rows.size() - rows.g2_rows).array() *=
      rows.target.tail(rows.size() - rows.g2_rows).array();
  const double followed =
      (weighted_gram(jacobian, weights) * trial).trace() /
      weights.dot(noise_.trial.own + noise_.trial.shared.rowwise().squaredNorm());
  return {errors(trial + target + whitening.transpose() * prior * whitening),
          errors(trial).cwiseProduct(profile_.visibility().head(profile_.nodes())).maxCoeff(),
          trial.trace(), target.trace(), std::min(followed, 1.0)};
}

}  // namespace pairinv
