#include "inversion/linear/uncertainty.h"

#include <algorithm>

#include "fit/parameters.h"
#include "fit/shape_error.h"
#include "inversion/study/mimicry.h"

namespace pairinv {
namespace {

/// A misfit of g₂ that no potential removes, and that stands out in a plot.
bool has_gross_errors(const Linearisation& one) {
  constexpr double gross_error = 0.01;
  return std::ranges::any_of(one.rows->groups, [&](const RowGroup& group) {
    return group.kind == DataKind::pair_correlation &&
           one.noise.systematic.segment(group.begin, group.size).mean() > square(gross_error);
  });
}

/// At each radius, the largest size that the profile has there or further out.
Matrix outer_envelopes(const PotentialGrid& grids, const Vector& profile) {
  return grids.join([&](int c) -> Matrix {
    Vector envelope = Vector::Zero(grids[c].size());
    double largest = 0;
    for (Index i = grids[c].nodes(); i-- > 0;) {
      largest = std::max(largest, std::abs(profile(grids.range(c))[i]));
      envelope[i] = std::min(largest, blind_freedom);
    }
    return envelope;
  });
}

/// The changes of the profile that mimic the flaws which only the band counts.
Matrix suspected_errors(const Problem& problem, const LocalModel& model) {
  Matrix errors(problem.study.grids.size(), 0);
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    const Matrix& suspicions = model.experiments()[e].suspicions;
    const Box& box = problem.boxes[e];
    if (suspicions.size() > 0)
      errors = beside(errors, mimics_of(box.rows, box.theory_jacobian(), suspicions));
  }
  return errors;
}

/// Where the misfit is gross, the errors that a potential can mimic may be far larger than those
/// that show, so any part of the profile may be due to them.
Matrix hidden_errors(const PotentialGrid& grids, const LocalModel& model, const Vector& profile) {
  if (model.is_compromise() || std::ranges::none_of(model.experiments(), has_gross_errors))
    return {grids.size(), 0};
  return outer_envelopes(grids, profile);
}

ParameterSpace uncertain_parameters(const Study& study, const JointFit& fit) {
  std::vector<bool> free_cutoffs = study.settings.reselect;
  for (const int c : study.grids.fitted())
    free_cutoffs[c] = free_cutoffs[c] && study.has_free_cutoff(c);
  ParameterSpace space = parameter_space(study.grids, fit, free_cutoffs);
  space.precision += weighted_gram(space.slopes, study.prior.precision);
  return space;
}

}  // namespace

JointFit flexible_fit(const Study& study, const LocalModel& model, const Potentials& potentials) {
  return fit_channels(study.grids, model.quadratic(), flexible_potentials(study, potentials));
}

Uncertainty uncertainty_of(const Problem& problem, const LocalModel& model, const JointFit& fit) {
  const PotentialGrid& grids = problem.study.grids;
  const ParameterSpace space = uncertain_parameters(problem.study, fit);
  const Vector step = grids.of(fit.potentials) - model.centre();
  Uncertainty all{Vector::Zero(grids.visibility_at_radii().size()), 0,
                  std::vector<NoiseGain>(problem.boxes.size()), model.is_compromise()};
  all.roots.fill(Matrix::Zero(grids.size(), 1));
  all.noise_band = all.band;
  if (space.slopes.cols() == 0) return all;

  const Posterior posterior = sandwich_covariance(model.experiments(), space, step);
  const auto root = [&](const Matrix& covariance) {
    return product(posterior.slopes, matrix_function(covariance, [](double variance) {
                     return std::sqrt(std::max(variance, 0.0));
                   }));
  };
  all.root_of(ErrorSource::simulation) = root(posterior.simulation_covariance);
  all.root_of(ErrorSource::flaws) =
      beside(root(posterior.flaw_covariance), suspected_errors(problem, model));
  all.root_of(ErrorSource::target) = beside(
      root(posterior.covariance - posterior.simulation_covariance - posterior.flaw_covariance),
      hidden_errors(grids, model, model.centre() + step));
  // Weights that were sharpened would overstate what the data say of other shapes.
  all.root_of(ErrorSource::shape) = shape_error(grids, model.data_quadratic(step),
                                                std::sqrt(model.sharpening()) * posterior.slopes);
  all.root_of(ErrorSource::step) = jacobian_error * step;

  for (const Matrix& part : all.roots) all.band += grids.at_radii(part).rowwise().squaredNorm();
  all.band = all.band.cwiseSqrt();
  all.noise_band =
      grids.at_radii(root(posterior.covariance - posterior.flaw_covariance)).rowwise().norm();
  all.simulation_error = grids.at_radii(all.root_of(ErrorSource::simulation))
                             .rowwise()
                             .norm()
                             .cwiseProduct(grids.visibility_at_radii())
                             .maxCoeff();
  all.gains = posterior.gains;
  return all;
}

}  // namespace pairinv
