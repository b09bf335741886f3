#include "inversion/linear/pool.h"

#include <algorithm>
#include <utility>

#include "fit/bfgs_update.h"
#include "inversion/study/estimate.h"

namespace pairinv {
namespace {

/// In kT. From further away a run would also bring the curvature of the residuals.
constexpr double pooling_reach = linear_reach / 2;
/// The error of a Jacobian that simulations have corrected. Their noise leaves about half of this.
constexpr double measured_error = 0.1;

/// The baselines keep to their own recipes.
bool pools_runs(const Settings& settings) {
  return settings.method == MethodName::bfgs && settings.preset == Preset::standard;
}

}  // namespace

Pool::Pool(const Problem& problem, const InversionState& state, std::size_t experiment,
           Matrix jacobian)
    : box_(&problem.boxes[experiment]),
      jacobian_(std::move(jacobian)),
      error_(state.experiments[experiment].jacobian.size() > 0 ? measured_error
                                                               : pairinv::jacobian_error),
      parameters_(std::max(probe_count(problem.study, state.potentials()), 1)) {
  const Residuals& rows = box_->rows;
  const Ensemble& last = state.experiments[experiment].ensemble;
  runs_.push_back({problem.study.grids.of(state.potentials()), rows.residual(last.series.mean()),
                   static_cast<double>(last.sweeps)});
  weights_ = Weights(simulation_noise(rows, last.series.mapped(rows.map)));
  for (int i = 0; i < state.current && pools_runs(problem.study.settings); ++i) {
    const Record& record = state.history[i];
    const Evaluation& run = record.evaluations[experiment];
    if (record.accepted && run.diagnostics.equilibrated &&
        run.particles == box_->comparison.state.particles)
      runs_.push_back({problem.study.grids.of(record.potentials), rows.residual(run.mean),
                       static_cast<double>(run.sweeps)});
  }
}

double Pool::worth(const Run& run, const Vector& profile) const {
  const Vector move = profile - run.profile;
  if (box_->extent(jacobian_, move) > pooling_reach) return 0;
  const double chi2 = weights_.chi2(jacobian_ * move) * run.sweeps / runs_.front().sweeps;
  return run.sweeps / (1 + square(error_) * chi2 / parameters_);
}

double Pool::sweeps_at(const Vector& profile) const {
  double sum = 0;
  for (const Run& run : runs_) sum += worth(run, profile);
  return sum;
}

Pooled Pool::pooled() const {
  const Run& last = runs_.front();
  Vector shift = Vector::Zero(last.residual.size());
  double sum = 0;
  for (const Run& run : runs_) {
    const double weight = worth(run, last.profile);
    shift += weight * (run.residual + jacobian_ * (last.profile - run.profile) - last.residual);
    sum += weight;
  }
  return {shift / sum, sum / last.sweeps};
}

}  // namespace pairinv
