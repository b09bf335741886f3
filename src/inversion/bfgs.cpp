#include <algorithm>
#include <memory>
#include <span>
#include <utility>

#include "fit/bfgs_update.h"
#include "inversion/linear/differences.h"
#include "inversion/linear/fluctuations.h"
#include "inversion/linear/uncertainty.h"
#include "inversion/optimizer.h"
#include "inversion/run_length.h"
#include "inversion/step.h"
#include "inversion/study/estimate.h"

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
/// Theory serves as the Jacobian while each step cuts Ψ by this factor.
constexpr double theory_progress = 3;
/// A final Ψ that is so many times lower shows that the run stopped far from the answer, where a
/// misfit passes for noise of the target.
constexpr double steep_fall = 6;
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
/// The steps go in circles if half of so many failed, at about one run length, and the others did
/// not halve Ψ.
constexpr long circling_steps = 8;

bool goes_in_circles(const InversionState& state) {
  if (std::ssize(state.history) <= circling_steps) return false;
  const std::span last = std::span(state.history).last(circling_steps);
  const auto is_progress = [&](const Record& one) {
    return 2 * one.sweeps() < last.back().sweeps() ||
           (one.accepted && one.misfit.psi.value > 2 * state.accepted().misfit.psi.value);
  };
  return 2 * std::ranges::count(last, false, &Record::accepted) >= circling_steps &&
         std::ranges::none_of(last, is_progress);
}

bool misfit_fell_steeply(const InversionState& state) {
  const auto before = std::find_if(state.history.rbegin() + 1, state.history.rend(),
                                   [](const Record& record) { return record.accepted; });
  if (before == state.history.rend()) return false;
  const Distance& psi = before->misfit.psi;
  return psi.value > steep_fall * std::max(state.history.back().misfit.psi.value, psi.floor());
}

/// The first step is taken without ± simulations, and so are later ones while they make good
/// progress from short runs. Those are then spent nearer to the answer.
bool theory_suffices(const Problem& problem, const InversionState& state) {
  if (state.history.size() == 1) return true;
  const Record& last = state.history.back();
  long shortest = 0;
  for (const Box& box : problem.boxes) shortest += box.shortest_run(state.candidate);
  return !state.memory.has_differences && last.accepted &&
         theory_progress * last.misfit.psi.value < state.history.end()[-2].misfit.psi.value &&
         last.sweeps() < 2 * shortest;
}

/// Of the formulas alone: a spline comes and goes with the noise.
std::string formula_signature(Potentials potentials) {
  for (Potential& potential : potentials)
    std::erase_if(potential.terms, [](const Term& term) { return term.form == Form::spline; });
  return basis_signature(potentials);
}

class Bfgs : public Optimizer {
 public:
  using Optimizer::Optimizer;

  [[nodiscard]] bool keeps_lowest_psi() const override { return false; }

  void prepare(const InversionState& state, std::vector<ChainsRequest>& requests) override {
    if (state.phase == Phase::confirmation) return;
    for (std::size_t e = 0; e < requests.size(); ++e) {
      const Box& box = problem_.boxes[e];
      probed_.push_back(covariance_directions(box, state.candidate, curvature_of(state, e)));
      requests[e].task.probes = energy_probes(box, probed_.back());
    }
  }

  bool accept(InversionState& state, const Record& record,
              const std::vector<Ensemble>& ensembles) override {
    const LocalModel& before = model(state);
    Secant secant{grids_.of(state.candidate) - before.centre(), {}, {}};
    std::vector<Vector> residuals;
    // One run may be noisier than the pool.
    double noisier = 1;
    for (std::size_t e = 0; e < ensembles.size(); ++e) {
      const double old_sweeps = before.pools()[e].sweeps();
      const auto new_sweeps = static_cast<double>(ensembles[e].sweeps);
      residuals.push_back(problem_.boxes[e].rows.residual(record.evaluations[e].mean));
      secant.changes.emplace_back(residuals.back() - before.experiments()[e].residual);
      secant.variances.push_back(1 / old_sweeps + 1 / new_sweeps);
      noisier = std::max(noisier, old_sweeps / new_sweeps);
    }
    const bool worse =
        before.chi2(residuals) > tolerated_rise * before.chi2() + noisier * before.noise_chi2();
    const double distance = before.extent(secant.step);
    if (worse && !needs_small_correction(before, secant)) {
      for (std::size_t e = 0; e < probed_.size(); ++e)
        absorb_covariances(state, e, before.experiments()[e], before.pools()[e], ensembles[e],
                           distance);
      return false;
    }
    for (ExperimentState& own : state.experiments) own.probed.age(distance);
    std::vector<Secant>& secants = state.memory.secants;
    if (secants.size() >= most_secants) secants.erase(secants.begin());
    secants.push_back(std::move(secant));
    return true;
  }

  Status propose(InversionState& state, Simulator& simulator, bool accepted) override {
    runner_ = simulator.fit_runner();
    model_.reset();
    if (accepted) {
      state.memory.trust = std::min(2 * state.memory.trust, largest_trust);
      absorb_fluctuations(state);
    } else {
      back_out(state);
    }
    const bool on_theory = theory_suffices(problem_, state);
    if (!uses_fluctuations(state.potentials()) && !on_theory &&
        measure_differences(problem_, state, model(state), simulator))
      model_.reset();
    if (state.memory.trust < least_trust || goes_in_circles(state)) {
      state.candidate = state.potentials();
      // A short final run would hide the misfit that a long one has shown.
      for (const Record& record : state.history) {
        for (std::size_t e = 0;
             record.particles() == state.particles() && e < state.experiments.size(); ++e)
          state.experiments[e].sweeps =
              std::max(state.experiments[e].sweeps, record.evaluations[e].sweeps);
      }
      return Status::stalled;
    }
    return plan_step(state, !on_theory);
  }

  std::optional<Status> reopen(InversionState& state, Simulator& simulator) override {
    runner_ = simulator.fit_runner();
    model_.reset();
    state.candidate = state.potentials();
    if (misfit_fell_steeply(state)) {
      take_step(state);
      return Status::running;
    }
    if (std::ranges::count(state.history, true, &Record::fresh) >= most_final_simulations)
      return std::nullopt;
    if (problem_.has_constraints()) {
      if (thermodynamic_deviation(problem_, state.accepted()) <= missed_datum) return std::nullopt;
      state.candidate = constraint_step(problem_, model(state));
      return settled_verdict(state.budget);
    }
    if (state.verdict != Status::converged || !has_moved_on(state)) return std::nullopt;
    take_step(state);
    return settled_verdict(state.budget);
  }

 private:
  /// It is built again only after the ensembles or the Jacobians have changed.
  const LocalModel& model(const InversionState& state) {
    if (!model_) model_ = std::make_unique<LocalModel>(problem_, state, Reader::step, runner_);
    return *model_;
  }

  /// Whether the final simulation has moved the posterior mean by more than its band.
  bool has_moved_on(const InversionState& state) {
    const LocalModel& local = model(state);
    const Step step = trust_region_step(problem_, local, {problem_, local, {}}, infinity,
                                        state.budget.resolution);
    const double band = grids_.extent(local.inference().covariance().diagonal().cwiseSqrt());
    return grids_.extent(grids_.of(step.potentials) - local.centre()) >
           std::max(band, noticed_resolutions * state.budget.resolution);
  }

  /// Moves the candidate towards the posterior mean, and sets the next runs' lengths.
  Status plan_step(InversionState& state, bool may_be_last) {
    const Step step = take_step(state);
    const LocalModel& local = model(state);
    const Uncertainty uncertainty = uncertainty_of(problem_, local);
    state.band = uncertainty.band;
    const RunPlan plan =
        plan_runs(problem_, state, local.pools(), uncertainty, step.limited ? infinity : step.gain,
                  step.missed_share, may_be_last);
    for (std::size_t e = 0; e < plan.sweeps.size(); ++e)
      state.experiments[e].sweeps = plan.sweeps[e];
    // A last step within the noise would only add its own error to the constraints.
    const NoiseGain noise = uncertainty.total_gain();
    if (problem_.has_constraints() && plan.finished && step.gain < noise.simulation + noise.target)
      state.candidate = constraint_step(problem_, local);
    if (formula_signature(state.candidate) != formula_signature(state.potentials()))
      state.begin_stage(study_.settings.channels, "this formula is now the most probable");
    return plan.finished ? settled_verdict(state.budget) : Status::running;
  }

  Step take_step(InversionState& state) {
    const Curvature curvature(problem_, model(state), state.memory.secants);
    for (const std::size_t i : curvature.counted) {
      if (!std::exchange(state.memory.secants[i].counted, true)) ++state.bfgs_updates;
    }
    Step step = trust_region_step(problem_, model(state), curvature, state.memory.trust,
                                  state.budget.resolution);
    state.candidate = step.potentials;
    return step;
  }

  /// After a step that failed, the curvature starts again, and the Jacobians are in doubt.
  void back_out(InversionState& state) {
    OptimizerMemory& memory = state.memory;
    const double distance = model(state).extent(grids_.of(state.candidate) - model(state).centre());
    memory.trust = trust_shrinking * std::min(distance, memory.trust);
    memory.secants.clear();
    for (ExperimentState& own : state.experiments) own.probed.age(distance);
    model_.reset();
  }

  /// Whether the posterior mean would move by less than the step did, now that its end is known.
  [[nodiscard]] bool needs_small_correction(const LocalModel& before, const Secant& secant) const {
    Vector correction = Vector::Zero(grids_.size());
    for (std::size_t e = 0; e < secant.changes.size(); ++e)
      correction += before.sensitivity(e).topRows(grids_.size()) *
                    (secant.changes[e] - before.experiments()[e].jacobian * secant.step);
    return before.extent(correction) < tolerated_correction * before.extent(secant.step);
  }

  [[nodiscard]] bool uses_fluctuations(const Potentials& potentials) const {
    return gradient_for(problem_, potentials) == Gradient::fluctuation &&
           !has_moving_core(potentials);
  }

  /// One experiment's JᵀWJ; before any simulation, that of theory and an ideal gas's noise.
  Gram curvature_of(const InversionState& state, std::size_t e) {
    return [&, e](const Matrix& changes) {
      const Box& box = problem_.boxes[e];
      if (state.phase == Phase::start)
        return weighted_gram(product(box.theory_jacobian(), changes),
                             box.rows.noise_shape.cwiseInverse());
      return model(state).experiments()[e].curvature(changes);
    };
  }

  /// The ensemble lies at this distance from the accepted potential.
  void absorb_covariances(InversionState& state, std::size_t e, const Linearisation& old,
                          const Pool& pool, const Ensemble& ensemble, double distance) const {
    const Box& box = problem_.boxes[e];
    absorb_slopes(box, old, pool, slopes_by_fluctuations(box, old, ensemble, probed_[e]),
                  square(nonlinearity * distance) +
                      slow_variance * ensemble.relaxation() / static_cast<double>(ensemble.sweeps),
                  state.experiments[e]);
  }

  /// The secants stay: they hold what the residuals did, whatever the Jacobian says.
  void absorb_fluctuations(InversionState& state) {
    if (probed_.empty()) return;
    const std::vector<Pool> pools = make_pools(problem_, state);
    const std::vector<Linearisation> old = linearise(problem_, state, pools);
    for (std::size_t e = 0; e < old.size(); ++e)
      absorb_covariances(state, e, old[e], pools[e], state.experiments[e].ensemble, 0);
  }

  FitRunner runner_ = fit_here;
  std::unique_ptr<LocalModel> model_;
  std::vector<Matrix> probed_;  ///< by experiment: the directions whose covariances are gathered
};

}  // namespace

std::unique_ptr<Optimizer> make_bfgs(const Problem& problem) {
  return std::make_unique<Bfgs>(problem);
}

}  // namespace pairinv
