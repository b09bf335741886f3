#include "inversion/linear/pool.h"

#include <algorithm>

#include "study/estimate.h"

namespace pairinv {
namespace {

/// The baselines keep to their own recipes.
bool pools_runs(const Settings& settings) {
  return settings.method == MethodName::bfgs && settings.preset == Preset::standard;
}

const Ensemble& longest_run_of(const ExperimentState& own) {
  return own.longer.sweeps > 0 ? own.longer : own.ensemble;
}

JacobianVariance variance_in(const Box& box, const Ensemble& noisy, const KnownSlopes& slopes) {
  return {slopes.jacobian.size() > 0 ? slopes.jacobian : box.theory_jacobian(),
          Weights(simulation_noise(box.rows, noisy.series.mapped(box.rows.map))), slopes.probed};
}

}  // namespace

Pool::Pool(const Problem& problem, const Knowledge& known, std::size_t experiment,
           const KnownSlopes& slopes)
    : box_(&problem.boxes[experiment]),
      noisy_(&longest_run_of(known.experiments[experiment])),
      variance_(variance_in(*box_, *noisy_, slopes)),
      parameters_(std::max(probe_count(problem.study, known.potentials()), 1)) {
  const Residuals& rows = box_->rows;
  const ExperimentState& own = known.experiments[experiment];
  runs_.push_back({problem.study.grids.of(known.potentials()),
                   rows.residual(own.ensemble.series.mean()),
                   static_cast<double>(own.ensemble.sweeps)});
  if (!pools_runs(problem.study.settings)) return;
  for (const Record& record : known.records) {
    const Evaluation& run = record.evaluations[experiment];
    if (&record != &known.accepted() && record.stayed_fluid() && run.diagnostics.equilibrated &&
        run.particles == box_->comparison.state.particles)
      runs_.push_back({problem.study.grids.of(record.potentials), rows.residual(run.mean),
                       static_cast<double>(run.sweeps)});
  }
  runs_.insert(runs_.end(), slopes.sides.begin(), slopes.sides.end());
}

double Pool::relative_error(const Vector& move) const {
  return variance_.relative(move)[0] + square(nonlinearity * box_->extent(jacobian(), move));
}

double Pool::worth(double sweeps, const Vector& move, double squared_share) const {
  const double chi2 =
      variance_.weights().chi2(jacobian() * move) * sweeps / static_cast<double>(noisy_->sweeps);
  return sweeps / (1 + squared_share * chi2 / parameters_);
}

double Pool::worth(const PooledRun& run, const Vector& profile) const {
  const Vector move = profile - run.profile;
  return worth(run.sweeps, move, relative_error(move));
}

double Pool::sweeps_at(const Vector& profile) const {
  double sum = 0;
  for (const PooledRun& run : runs_) sum += worth(run, profile);
  return sum;
}

Pooled Pool::pooled() const {
  const Vector& profile = runs_.front().profile;
  Vector residual = Vector::Zero(box_->rows.size());
  double sum = 0;
  for (const PooledRun& run : runs_) {
    const double weight = worth(run, profile);
    residual += weight * (run.residual + jacobian() * (profile - run.profile));
    sum += weight;
  }
  return {residual / sum - box_->rows.residual(series().mean()),
          sum / static_cast<double>(noisy_->sweeps)};
}

}  // namespace pairinv
