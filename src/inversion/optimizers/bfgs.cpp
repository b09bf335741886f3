// The default method. Bfgs::propose has the steps of the paper's algorithm: the gradient from ±
// simulations, the re-selection of the basis, and the BFGS step.
#include <algorithm>
#include <memory>
#include <utility>

#include "inversion/linear/differences.h"
#include "inversion/linear/fluctuations.h"
#include "inversion/linear/uncertainty.h"
#include "inversion/optimizers/descent.h"
#include "inversion/optimizers/optimizer.h"
#include "inversion/optimizers/run_length.h"
#include "inversion/optimizers/step.h"
#include "study/estimate.h"

namespace pairinv {
namespace {

/// Older steps have left the linear reach, or are below the noise of the present runs.
constexpr std::size_t most_secants = 5;
/// In kT. The radius doubles after a success, and shrinks to a share of a step that failed.
constexpr double largest_trust = 1;
constexpr double least_trust = 1e-3;
constexpr double trust_shrinking = 0.35;
/// A step did worse if χ² rose by more than this factor and its noise: the weights are estimates.
constexpr double tolerated_rise = 1.2;
/// Along a curved valley a good step raises χ². It is kept if the correction that it needs is less
/// than this share of it (Deuflhard's natural test).
constexpr double tolerated_correction = 0.7;
/// A final simulation is repeated, up to so many in all, if it misses a datum by so many errors, or
/// if it moves the answer by more than its band and so many resolutions.
constexpr double missed_datum = 2.5;
constexpr double noticed_resolutions = 5;
constexpr long most_final_simulations = 3;
/// A covariance of the slowest fluctuation has this relative variance, times the relaxation time
/// over the sweeps. The two halves of a run do not show it beside their many fast ones.
constexpr double slow_variance = 8;

/// Of the formulas alone: a spline comes and goes with the noise.
std::string formula_signature(Potentials potentials) {
  for (Potential& potential : potentials)
    std::erase_if(potential.terms, [](const Term& term) { return term.form == Form::spline; });
  return basis_signature(potentials);
}

/// From the accepted potential to one with this record.
Secant secant_to(const Problem& problem, const LocalModel& before, const Record& record) {
  Secant secant{problem.study.grids.of(record.potentials) - before.centre(), {}, {}};
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    const Evaluation& run = record.evaluations[e];
    secant.changes.emplace_back(problem.boxes[e].rows.residual(run.mean) -
                                before.experiments()[e].residual);
    secant.variances.push_back(1 / before.pools()[e].sweeps() +
                               1 / static_cast<double>(run.sweeps));
  }
  return secant;
}

bool did_worse(const Problem& problem, const LocalModel& before, const Record& record) {
  std::vector<Vector> residuals;
  // One run may be noisier than the pool.
  double noisier = 1;
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    const Evaluation& run = record.evaluations[e];
    residuals.push_back(problem.boxes[e].rows.residual(run.mean));
    noisier = std::max(noisier, before.pools()[e].sweeps() / static_cast<double>(run.sweeps));
  }
  return before.chi2(residuals) > tolerated_rise * before.chi2() + noisier * before.noise_chi2();
}

/// Whether the posterior mean would move by less than the step did, now that its end is known.
bool needs_small_correction(const LocalModel& before, const Secant& secant) {
  Vector correction = Vector::Zero(secant.step.size());
  for (std::size_t e = 0; e < secant.changes.size(); ++e)
    correction += before.sensitivity(e).topRows(secant.step.size()) *
                  (secant.changes[e] - before.experiments()[e].jacobian * secant.step);
  return before.extent(correction) < tolerated_correction * before.extent(secant.step);
}

/// Whether the final simulation has moved the posterior mean by more than its band.
bool has_moved_on(const Problem& problem, const LocalModel& model, double resolution) {
  const PotentialGrid& grids = problem.study.grids;
  const Step step = trust_region_step(problem, model, {problem, model, {}}, infinity, resolution);
  const double band = grids.extent(model.inference().covariance().diagonal().cwiseSqrt());
  return grids.extent(grids.of(step.potentials) - model.centre()) >
         std::max(band, noticed_resolutions * resolution);
}

class Bfgs : public Optimizer {
 public:
  using Optimizer::Optimizer;

  Proposal propose(Simulator& simulator) override {
    begin(simulator);
    // The Jacobian: theory, refined by the run's covariances and then by ± simulations.
    was_accepted() ? advance() : back_out();
    const bool on_theory = is_on_theory();
    if (!on_theory && !uses_fluctuations())
      learn(measure_differences(problem_, state_, model(),
                                !std::exchange(memory_.has_differences, true), simulator));
    if (memory_.trust < least_trust || goes_in_circles(state_)) return stalled();

    // The posterior re-selects the basis, and BFGS steps towards its mean.
    const Step step = take_step();
    const Uncertainty uncertainty = uncertainty_of(problem_, model());
    const RunPlan plan =
        plan_runs(problem_, state_, state_.budget, state_.chains, model().pools(), uncertainty,
                  grids_.of(step.potentials),
                  {step.limited ? infinity : step.gain, false, !on_theory, step.missed_share});

    Proposal next{step.potentials,
                  plan.sweeps,
                  plan.finished ? settled_verdict(state_.budget) : Status::running,
                  {},
                  uncertainty.band};
    // A last step within the noise would only add its own error to the constraints.
    const NoiseGain noise = uncertainty.total_gain();
    if (problem_.has_constraints() && plan.finished && step.gain < noise.simulation + noise.target)
      next.potentials = constraint_step(problem_, model());
    if (formula_signature(next.potentials) != formula_signature(state_.potentials()))
      next.stages = {"this formula is now the most probable"};
    return next;
  }

  [[nodiscard]] bool keeps_lowest_psi() const override { return false; }

  std::vector<ChainsRequest> prepared(std::vector<ChainsRequest> requests) override {
    for (std::size_t e = 0; state_.phase != Phase::confirmation && e < requests.size(); ++e) {
      const Box& box = problem_.boxes[e];
      probed_.push_back(covariance_directions(box, state_.candidate, curvature_of(e)));
      requests[e].task.probes = energy_probes(box, probed_.back());
    }
    return requests;
  }

  bool accept(const Record& record, const std::vector<Ensemble>& ensembles) override {
    const LocalModel& before = model();
    Secant secant = secant_to(problem_, before, record);
    const double distance = before.extent(secant.step);
    if (did_worse(problem_, before, record) && !needs_small_correction(before, secant)) {
      for (std::size_t e = 0; e < probed_.size(); ++e)
        learn_covariances(e, before.experiments()[e], before.pools()[e], ensembles[e], distance);
      return false;
    }
    age_slopes(distance);
    if (memory_.secants.size() >= most_secants) memory_.secants.erase(memory_.secants.begin());
    memory_.secants.push_back(std::move(secant));
    return true;
  }

  std::optional<Proposal> reopen(Simulator& simulator) override {
    begin(simulator);
    if (misfit_fell_steeply(state_)) return Proposal{take_step().potentials};
    if (std::ranges::count(state_.records, true, &Record::fresh) >= most_final_simulations)
      return std::nullopt;
    const Status settled = settled_verdict(state_.budget);
    if (problem_.has_constraints()) {
      if (thermodynamic_deviation(problem_, state_.accepted()) <= missed_datum) return std::nullopt;
      return Proposal{constraint_step(problem_, model()), {}, settled};
    }
    if (state_.verdict != Status::converged ||
        !has_moved_on(problem_, model(), state_.budget.resolution))
      return std::nullopt;
    return Proposal{take_step().potentials, {}, settled};
  }

 private:
  /// The history has a new record.
  void begin(Simulator& simulator) {
    runner_ = simulator.fit_runner();
    model_.reset();
  }

  /// It is built again only after the ensembles or the Jacobians have changed.
  const LocalModel& model() {
    if (!model_) model_ = std::make_unique<LocalModel>(problem_, state_, Reader::step, runner_);
    return *model_;
  }

  Step take_step() {
    const Curvature curvature(problem_, model(), memory_.secants);
    for (const std::size_t i : curvature.counted) {
      if (!std::exchange(memory_.secants[i].counted, true)) ++memory_.bfgs_updates;
    }
    return trust_region_step(problem_, model(), curvature, memory_.trust, state_.budget.resolution);
  }

  /// A short final run would hide the misfit that a long one has shown.
  [[nodiscard]] Proposal stalled() const {
    Proposal last{state_.potentials(), {}, Status::stalled};
    for (std::size_t e = 0; e < state_.experiments.size(); ++e) {
      long& sweeps = last.sweeps.emplace_back(state_.experiments[e].sweeps);
      for (const Record& record : state_.records) {
        if (record.particles() == state_.particles())
          sweeps = std::max(sweeps, record.evaluations[e].sweeps);
      }
    }
    return last;
  }

  /// After a step that held. The secants stay: they are what the residuals did, whatever the
  /// Jacobian says.
  void advance() {
    memory_.trust = std::min(2 * memory_.trust, largest_trust);
    if (probed_.empty()) return;
    const std::vector<Pool> pools = make_pools(problem_, state_);
    const std::vector<Linearisation> old = linearise(problem_, state_, pools);
    for (std::size_t e = 0; e < old.size(); ++e)
      learn_covariances(e, old[e], pools[e], state_.experiments[e].ensemble, 0);
  }

  /// After a step that failed, the curvature starts again, and the Jacobians are in doubt.
  void back_out() {
    const double distance = model().extent(grids_.of(state_.candidate) - model().centre());
    memory_.trust = trust_shrinking * std::min(distance, memory_.trust);
    memory_.secants.clear();
    age_slopes(distance);
    model_.reset();
  }

  void age_slopes(double distance) {
    for (std::size_t e = 0; e < problem_.boxes.size(); ++e) slopes(e).probed.age(distance);
  }

  void learn(std::vector<KnownSlopes> measured) {
    for (std::size_t e = 0; e < measured.size(); ++e) slopes(e) = std::move(measured[e]);
    if (!measured.empty()) model_.reset();
  }

  /// The ensemble lies at this distance from the accepted potential.
  void learn_covariances(std::size_t e, const Linearisation& old, const Pool& pool,
                         const Ensemble& ensemble, double distance) {
    const Box& box = problem_.boxes[e];
    const double bias = square(nonlinearity * distance) + slow_variance * ensemble.relaxation() /
                                                              static_cast<double>(ensemble.sweeps);
    slopes(e) = corrected(slopes(e), box, old, pool, state_.experiments[e].ensemble.series.mean(),
                          slopes_by_fluctuations(box, old, ensemble, probed_[e]), bias);
  }

  [[nodiscard]] bool is_on_theory() const {
    long shortest = 0;
    for (const Box& box : problem_.boxes) shortest += box.shortest_run(state_.candidate);
    return !memory_.has_differences && theory_suffices(state_, shortest);
  }

  [[nodiscard]] bool uses_fluctuations() const {
    return gradient_for(problem_, state_.potentials()) == Gradient::fluctuation &&
           !has_moving_core(state_.potentials());
  }

  /// One experiment's JᵀWJ; before any simulation, that of theory and an ideal gas's noise.
  Gram curvature_of(std::size_t e) {
    return [this, e](const Matrix& changes) {
      const Box& box = problem_.boxes[e];
      if (state_.phase == Phase::start)
        return weighted_gram(product(box.theory_jacobian(), changes),
                             box.rows.noise_shape.cwiseInverse());
      return model().experiments()[e].curvature(changes);
    };
  }

  FitRunner runner_ = fit_here;
  std::unique_ptr<LocalModel> model_;
  std::vector<Matrix> probed_;  ///< by experiment: the directions whose covariances are gathered
};

}  // namespace

std::unique_ptr<Optimizer> make_bfgs(const Problem& problem, InversionState& state) {
  return std::make_unique<Bfgs>(problem, state);
}

}  // namespace pairinv
