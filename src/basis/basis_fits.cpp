#include "basis/basis_fits.h"

#include <algorithm>

#include "basis/curve_fit.h"
#include "posterior/edges.h"

namespace pairinv {
namespace {

/// A term with one smooth shape parameter is tried in few shapes, and any other in many.
constexpr std::size_t few_shapes = 8;
constexpr std::size_t many_shapes = 80;
/// The evidence hardly depends on the last digits of the parameters.
constexpr int search_evaluations = 20;

/// The misfit of a shape's mean, and what its columns do to that.
struct Weighed {
  Weighed(const Goal& goal, const Shape& shape)
      : misfit(goal.data - goal.weigh(shape.mean)),
        across(goal.weigh(shape.columns).transpose()),
        evidence(product(across, across.transpose()), across * misfit) {}

  Vector misfit;
  Matrix across;
  Evidence evidence;
};

}  // namespace

BasisFits::BasisFits(ChannelGrid grid, const Quadratic& chi2) : grid_(std::move(grid)) {
  // A goal needs a curvature in every direction.
  constexpr double least_curvature = 1e-4;
  Quadratic regular = chi2;
  regular += Pointwise{Vector::Constant(grid_.size(), least_curvature), Vector::Zero(grid_.size())};
  goal_ = regular.goal();
}

Basis BasisFits::with_term(const FitTask& task) const {
  const Potential& parent = task.start.potential;
  const bool is_simple =
      task.added.prior.usual.size() <= 2 && !is_edge(task.added.potential.terms[0].form);
  std::vector<Basis> tried(is_simple ? few_shapes : many_shapes, task.added);
  RandomStream random({.task = task.stream});
  Matrix shapes(grid_.size(), std::ssize(tried));
  Vector scores(shapes.cols());
  for (Index j = 0; j < shapes.cols(); ++j) {
    scores[j] = -draw_shapes(grid_, tried[j], random) / 2;
    const Vector unit = unit_profile(grid_, parent, tried[j].potential.terms[0], 0);
    shapes.col(j) =
        unit * task.added.prior.spread[0] / std::max(visible_size(grid_, unit), std::sqrt(tiny));
  }
  // The parent's parameters follow to first order.
  const Weighed known(goal_, formula_shape(grid_, task.start));
  shapes = goal_.weigh(shapes.array().isFinite().select(shapes, 0));
  const Matrix shared = known.evidence.whiten(product(known.across, shapes));
  for (Index j = 0; j < shapes.cols(); ++j) {
    const double gram = shapes.col(j).squaredNorm() - shared.col(j).squaredNorm();
    const double score =
        shapes.col(j).dot(known.misfit) - shared.col(j).dot(known.evidence.whitened_score);
    scores[j] +=
        Evidence(Matrix::Constant(1, 1, std::max(gram, 0.0)), Vector::Constant(1, score)).log;
  }
  Index best = 0;
  scores.maxCoeff(&best);
  return Basis(task.start) += tried[best];
}

Basis BasisFits::operator()(const FitTask& task) const {
  Basis basis = task.added.potential.terms.empty() ? task.start : with_term(task);
  // Beyond the cutoff a bump would be seen by its foot alone, and could be of any height.
  for (const ParameterIndex index : free_parameters(basis.potential)) {
    Parameter& parameter = index.in(basis.potential);
    const bool is_place = is_edge(basis.potential.terms[index.term].form)
                              ? parameter.kind == Kind::length
                              : parameter.kind == Kind::position;
    if (!is_place || basis.kinds[index.term] == listed_kind) continue;
    parameter.upper = basis.potential.cutoff / std::sqrt(cutoff_over_edge);
    parameter.value = std::min(parameter.value, parameter.upper);
  }
  basis.potential =
      fit_curve(grid_, goal_, basis.potential, basis.prior, search_evaluations).potential;
  const Shape shape = formula_shape(grid_, basis);
  basis.log_evidence = -infinity;
  if (!shape.mean.allFinite() || !shape.columns.allFinite()) return basis;
  const Weighed fitted(goal_, shape);
  basis.log_evidence = fitted.evidence.log - fitted.misfit.squaredNorm() / 2;
  return basis;
}

std::vector<Basis> fit_here(const BasisFits& fits, const std::vector<FitTask>& tasks) {
  std::vector<Basis> made(tasks.size());
  std::ranges::transform(tasks, made.begin(), std::cref(fits));
  return made;
}

}  // namespace pairinv
