#include "inversion/linear/local_model.h"

#include <algorithm>

#include "fit/parameters.h"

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

Matrix orthonormal(const ChannelGrid& grid, Matrix columns) {
  for (auto column : columns.colwise()) column /= std::max(3 * visible_size(grid, column), 1e-280);
  const Eigensystem overlap = eigensystem(weighted_gram(columns, grid.visibility().cwiseAbs2()));
  const Index kept = (overlap.values.array() > 1e-9).count();
  return columns * overlap.vectors.rightCols(kept) *
         overlap.values.tail(kept).cwiseSqrt().cwiseInverse().asDiagonal();
}

/// The changes that one channel's parameters can make, at unit size, and the curvature of what
/// limits them where the data do not: bounds and the spline's prior.
struct ScaledTangent {
  Matrix slopes;
  Matrix prior;
};

ScaledTangent scaled_tangent(const ChannelGrid& grid, const Potential& potential,
                             const SplinePrior& smoothness, bool free_cutoff) {
  Matrix slopes = tangent(grid, potential);
  const std::vector<ParameterIndex> indices = free_parameters(potential);
  if (free_cutoff && !indices.empty()) {
    // A cutoff that was chosen to fit is one more parameter.
    Potential longer = potential;
    longer.cutoff *= 1.05;
    slopes.conservativeResize(Eigen::NoChange, slopes.cols() + 1);
    slopes.rightCols(1) = grid.of(longer) - grid.of(potential);
  }
  const Index count = slopes.cols();
  Vector sizes(count);
  for (Index j = 0; j < count; ++j) sizes[j] = std::max(visible_size(grid, slopes.col(j)), 1e-140);
  slopes *= sizes.cwiseInverse().asDiagonal();

  Matrix prior = weighted_gram(slopes, (grid.visibility() / blind_freedom).cwiseAbs2());
  for (Index j = 0; j < count; ++j) {
    const Parameter* parameter = j < std::ssize(indices) ? &indices[j].in(potential) : nullptr;
    const bool linear = parameter != nullptr && parameter->kind == Kind::amplitude;
    const double range = linear ? parameter->upper - parameter->lower : 10;
    prior(j, j) += 12 / square(range * sizes[j]) + 1e-8;
  }
  const std::vector<Index> spline = spline_columns(potential);
  if (!spline.empty()) {
    const Matrix root = smoothness.root * sizes(spline).cwiseInverse().asDiagonal();
    prior(spline, spline) += root.transpose() * root;
  }
  return {slopes, prior};
}

}  // namespace

LocalModel::LocalModel(const Problem& problem, const InversionState& state)
    : problem_(problem),
      grids_(problem.setup.grids),
      potentials_(state.potentials()),
      response_(state.memory.response.size() > 0 ? state.memory.response : problem.theory_response),

      centre_(grids_.of(potentials_)),
      residual_(problem.comparison.rows.residual(state.trial.series.mean())) {
  const Matrix reachable =
      product(response_, grids_.join([&](int c) { return reachable_changes(c); }));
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

  metric_ = weights_.gram(response_);
  metric_.diagonal() += (grids_.visibility() / blind_freedom).cwiseAbs2();
  curvature_ = metric_;
  for (const Secant& secant : state.memory.secants)
    update_curvature(secant, secant.variance * static_cast<double>(state.trial.sweeps));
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

Quadratic LocalModel::goal(double damping, double pressure_share) const {
  Quadratic chi2{curvature_, response_.transpose() * weights_(residual_), centre_};
  chi2.curvature.diagonal() += damping * grids_.visibility().cwiseAbs2();
  if (problem_.comparison.rows.has_pressure()) {
    // Weighed by its noise alone, the pressure would be traded against the structure.
    constexpr double stiffness = 300;
    const Index last = residual_.size() - 1;
    const Vector change = response_.row(last);
    const double weight = 1 / noise_.trial.own[last];
    chi2.curvature += stiffness * weight * change * change.transpose();
    chi2.slope += ((stiffness + 1) * pressure_share - 1) * weight * residual_[last] * change;
  }
  return chi2;
}

double LocalModel::extent(const Vector& change) const {
  const Residuals& rows = problem_.comparison.rows;
  double extent = grids_.extent(change);
  for (const RowGroup& group : rows.groups) {
    if (group.kind != RowKind::structure_factor) continue;
    const Vector relative = (response_.middleRows(group.begin, group.size) * change)
                                .cwiseQuotient(rows.level.segment(group.begin, group.size));
    extent = std::max(extent, relative.cwiseAbs().maxCoeff());
  }
  return extent;
}

Matrix LocalModel::directions(const PotentialGrid& grids, const Potentials& potentials,
                              const Matrix& metric) {
  const Matrix basis =
      grids.join([&](int c) { return orthonormal(grids[c], tangent(grids[c], potentials[c])); });
  return basis * eigensystem(basis.transpose() * metric * basis).vectors;
}

Potentials LocalModel::flexible_potentials() const {
  Potentials flexible = potentials_;
  if (problem_.setup.settings.method == MethodName::bfgs) return flexible;
  flexible[0].terms.push_back(
      make_spline(spline_knots(grids_[0], grids_[0].inner_radius(), flexible[0].cutoff)));
  return flexible;
}

Matrix LocalModel::reachable_changes(int channel) const {
  const ChannelGrid& grid = grids_[channel];
  Potential widest = flexible_potentials()[channel];
  Matrix columns = tangent(grid, widest);
  if (problem_.setup.settings.reselect[channel] &&
      potentials_[channel].find(Form::spline) == nullptr) {
    // Re-selection can add whatever a spline could.
    widest.cutoff = std::max(widest.cutoff, problem_.setup.cutoffs[channel]);
    widest.terms = {make_spline(spline_knots(grid, grid.inner_radius(), widest.cutoff))};
    columns = stack(columns.transpose(), tangent(grid, widest).transpose()).transpose();
  }
  return 3 * orthonormal(grid, columns);
}

/// The covariance of JᵀW r due to the trial and due to the target.
std::array<Matrix, 2> LocalModel::pull_covariances(const Matrix& jacobian) const {
  const Matrix gradient = weights_(jacobian).transpose();
  return {covariance_of_mean(noise_.trial_blocks.mapped(gradient)),
          covariance_of_mean(noise_.target_blocks.mapped(gradient)) +
              weighted_gram(gradient.transpose(), noise_.systematic)};
}

Uncertainty LocalModel::uncertainty(const JointFit& fit) const {
  const Setup& setup = problem_.setup;
  const Vector visibility = grids_.visibility_at_radii();
  Matrix prior;
  Matrix slopes = grids_.join([&](int c) {
    const ScaledTangent part =
        scaled_tangent(grids_[c], fit.potentials[c], fit.priors[c],
                       setup.settings.reselect[c] && setup.selection_rules(c, false).free_cutoff);
    const Index count = part.prior.rows();
    prior.conservativeResizeLike(Matrix::Zero(prior.rows() + count, prior.rows() + count));
    prior.bottomRightCorner(count, count) = part.prior;
    return part.slopes;
  });
  if (slopes.cols() == 0) return {Vector::Zero(visibility.size())};

  // In these coordinates the curvature is the identity. Its diagonal is levelled first: the prior
  // of a faded parameter is so stiff that rounding would swamp every other mode.
  const Matrix curvature = weights_.gram(product(response_, slopes)) + prior;
  const Vector level = curvature.diagonal().cwiseSqrt().cwiseInverse();
  const Eigensystem modes = eigensystem(level.asDiagonal() * curvature * level.asDiagonal());
  const Matrix whitening = level.asDiagonal() * modes.vectors *
                           modes.values.cwiseMax(1e-13).cwiseSqrt().cwiseInverse().asDiagonal();
  slopes = product(slopes, whitening);
  const Matrix jacobian = product(response_, slopes);
  auto [trial, target] = pull_covariances(jacobian);
  // A misfit that is left over says that the errors are larger than assumed (Birge's ratio).
  const Vector left = residual_ + response_ * (grids_.of(fit.potentials) - centre_);
  target *= std::max(chi2(left) / weights_.expected_chi2(noise_.total()) - 0.3, 1.0);

  const Matrix shapes = grids_.at_radii(slopes);
  const auto errors = [&](const Matrix& covariance) -> Vector {
    return (shapes * covariance).cwiseProduct(shapes).rowwise().sum().cwiseMax(0).cwiseSqrt();
  };
  const Vector& weights = problem_.comparison.rows.weight;
  const double followed =
      (weighted_gram(jacobian, weights) * trial).trace() /
      weights.dot(noise_.trial.own + noise_.trial.shared.rowwise().squaredNorm());
  return {errors(trial + target + whitening.transpose() * prior * whitening),
          errors(trial).cwiseProduct(visibility).maxCoeff(), trial.trace(), target.trace(),
          std::min(followed, 1.0)};
}

}  // namespace pairinv
