#include <fmt/format.h>

#include <algorithm>
#include <future>

#include "core/clock.h"
#include "inversion/jacobian.h"
#include "inversion/method.h"
#include "inversion/run_length.h"

namespace pairinv {
namespace {

/// A new basis must lower the BIC by this much, or noise would keep swapping equals.
constexpr double switching_margin = 4;
constexpr std::size_t most_stages = 10;
constexpr int few_chains = 8;

struct Search {
  std::vector<Fit> fits;
  double seconds = 0;
};

struct Step {
  Fit fit;
  double gain = 0;       ///< the predicted fall of χ²
  bool limited = false;  ///< by the trust radius
};

/// Then the decision to stop was taken far from the answer, where misfit passes for target noise.
bool misfit_fell_steeply(const InversionState& state) {
  const auto before = std::find_if(state.history.rbegin() + 1, state.history.rend(),
                                   [](const Record& record) { return record.accepted; });
  if (before == state.history.rend()) return false;
  const Distance& psi = before->misfit.psi;
  return psi.value > 6 * std::max(state.history.back().misfit.psi.value, psi.floor());
}

/// The first step is taken on theory alone, and so are later ones while they keep cutting Ψ to a
/// third and cost less than the ± simulations. Those are then spent nearer to the answer.
bool theory_suffices(const InversionState& state, long shortest_run) {
  if (state.history.size() == 1) return true;
  const Record& last = state.history.back();
  return state.memory.response.size() == 0 && last.accepted &&
         3 * last.misfit.psi.value < state.history[state.history.size() - 2].misfit.psi.value &&
         last.sweeps < 2L * last.potential.free_parameters() * shortest_run;
}

class Bfgs : public Method {
 public:
  using Method::Method;

  [[nodiscard]] bool keeps_lowest_psi() const override { return false; }

  void prepare(const InversionState& state, ChainsRequest& request) override {
    search_ = {};
    probed_ = {};
    if (state.memory.searching) begin_search(state);
    if (uses_fluctuations(state.candidate) && state.closing == Status::running) {
      probed_ = LocalModel::directions(profile_, state.candidate, prior_metric(state));
      request.probes = energy_probes(problem_, probed_);
    }
  }

  bool accept(InversionState& state, const Trial& trial, const Misfit& /*misfit*/) override {
    const LocalModel model(problem_, state);
    const Vector residual = problem_.comparison.rows.residual(trial.series.mean());
    // A job that resumes with a lower max_sweeps has noisier runs than the accepted one.
    const double noisier =
        std::max(static_cast<double>(state.trial.sweeps) / static_cast<double>(trial.sweeps), 1.0);
    if (model.chi2(residual) > 1.2 * model.chi2(model.residual()) + noisier * model.noise_chi2())
      return false;
    state.memory.secants.push_back(
        {profile_.of(state.candidate) - model.centre(), residual - model.residual(),
         1 / static_cast<double>(trial.sweeps) + 1 / static_cast<double>(state.trial.sweeps)});
    return true;
  }

  void propose(InversionState& state, Simulator& simulator, bool accepted) override {
    OptimiserMemory& memory = state.memory;
    adapt_trust(state, accepted);
    if (accepted && probed_.size() > 0)
      remember(state,
               measure_by_fluctuations(problem_, state, LocalModel(problem_, state), probed_));
    if (!accepted && basis_signature(state.candidate) != basis_signature(state.potential())) {
      state.candidate = state.potential();
      state.begin_stage("back to the previous basis: the new one did worse");
    }
    state.candidate = state.potential();
    const bool switched = accepted && reselect(state);
    plan_step(state, simulator, accepted, switched);
    // A search takes seconds. Many workers simulate meanwhile, with the old basis; for a few,
    // waiting costs less than such a simulation.
    if (memory.searching && state.chains <= few_chains) {
      begin_search(state);
      if (reselect(state)) plan_step(state, simulator, accepted, true);
      memory.searching = false;
    }
    if (memory.trust < 1e-3) {
      state.candidate = state.potential();
      state.closing = Status::stalled;
    }
  }

  bool reopen(InversionState& state) override {
    state.candidate = state.potential();
    if (!reselect(state) && !misfit_fell_steeply(state)) return false;
    const LocalModel model(problem_, state);
    state.candidate =
        take_step(model, state.candidate, state.potential(), state.memory.trust).fit.potential;
    return true;
  }

 private:
  void begin_search(const InversionState& state) {
    search_ = std::async(
        std::launch::async, [this, model = LocalModel(problem_, state), current = state.candidate] {
          const Goal goal = model.goal(0);
          std::vector<Fit> fits =
              BasisSearch(profile_, goal, problem_.setup.selection_rules(false)).run(&current);
          return Search{std::move(fits), thread_seconds()};
        });
  }

  /// Moves the candidate to the model's minimum within its basis, and sets the next run's length.
  void plan_step(InversionState& state, Simulator& simulator, bool accepted, bool switched) const {
    OptimiserMemory& memory = state.memory;
    const Potential basis = state.candidate;
    const bool on_theory = theory_suffices(state, problem_.shortest_run(basis));
    if (!uses_fluctuations(basis) && !on_theory && is_response_stale(state)) {
      remember(state, measure_by_differences(problem_, state, LocalModel(problem_, state), basis,
                                             simulator));
    }

    const LocalModel model(problem_, state);
    const Step step = take_step(model, basis, state.potential(), memory.trust);
    const Uncertainty uncertainty = model.uncertainty(step.fit);
    state.candidate = step.fit.potential;
    state.band = uncertainty.band;

    const Outlook outlook =
        plan_next_run(problem_, state, uncertainty, step.limited ? infinity : step.gain);
    const double excess = model.chi2(model.residual()) - model.noise_chi2();
    const bool stalled = !step.limited && (outlook.at_noise || step.gain < 0.3 * excess);
    memory.searching = problem_.setup.settings.reselect && stalled && accepted &&
                       state.stages.size() < most_stages;
    // A new basis is judged on runs as long as those that chose it, or noise would undo the choice.
    const bool judging = switched || (memory.searching && state.chains > few_chains);
    state.sweeps = judging ? std::max(outlook.sweeps, outlook.needed) : outlook.sweeps;
    state.closing = outlook.finished && !switched && !on_theory ? outlook.verdict : Status::running;
  }

  /// A moving hard core changes no energy, so it leaves no trace in the covariances.
  [[nodiscard]] bool uses_fluctuations(const Potential& potential) const {
    const Term* core = potential.find(Form::hard_core);
    return problem_.setup.settings.gradient == Gradient::fluctuation &&
           (core == nullptr || (*core)["sigma"].fixed);
  }

  [[nodiscard]] Matrix prior_metric(const InversionState& state) const {
    if (state.current >= 0) return LocalModel(problem_, state).metric();
    return weighted_gram(problem_.theory_response,
                         problem_.comparison.rows.noise_shape.cwiseInverse());
  }

  /// A newly measured response restarts BFGS.
  void remember(InversionState& state, Matrix response) const {
    state.memory.response = std::move(response);
    state.memory.measured_at = profile_.of(state.potential());
    state.memory.secants.clear();
  }

  [[nodiscard]] bool is_response_stale(const InversionState& state) const {
    constexpr double linear_reach = 0.3;
    const Vector& measured_at = state.memory.measured_at;
    return measured_at.size() == 0 ||
           LocalModel(problem_, state).extent(profile_.of(state.potential()) - measured_at) >
               linear_reach;
  }

  void adapt_trust(InversionState& state, bool accepted) const {
    OptimiserMemory& memory = state.memory;
    if (accepted) {
      memory.trust = std::min(2 * memory.trust, 1.0);
      return;
    }
    const LocalModel model(problem_, state);
    memory.trust =
        0.35 * std::min(model.extent(profile_.of(state.candidate) - model.centre()), memory.trust);
    if (!memory.secants.empty()) memory.measured_at = {};
    memory.secants.clear();
  }

  /// The minimum of the model within the basis, damped until it lies within the trust radius.
  [[nodiscard]] Step take_step(const LocalModel& model, const Potential& basis,
                               const Potential& current, double trust) const {
    const Goal undamped = model.goal(0);
    Step step{fit_curve(profile_, undamped, basis, 100)};
    const bool same =
        basis_signature(basis) == basis_signature(current) && basis.cutoff == current.cutoff;
    const Vector moved = profile_.of(step.fit.potential) - model.centre();
    step.gain = same ? cost_of(profile_, undamped, current, step.fit) - step.fit.cost
                     : (undamped.root * moved).squaredNorm();
    double damping =
        1e-3 * std::max(step.gain, 1.0) / square(trust) / static_cast<double>(profile_.nodes());
    for (int attempt = 0;
         attempt < 24 && model.extent(profile_.of(step.fit.potential) - model.centre()) > trust;
         ++attempt, damping *= 3) {
      step.fit = fit_curve(profile_, model.goal(damping), basis);
      step.limited = true;
    }
    return step;
  }

  /// Refits what the search found to the newest data, and adopts the best if it is clearly so.
  bool reselect(InversionState& state) {
    state.memory.searching = false;
    if (!search_.valid()) return false;
    const Search found = search_.get();
    state.effort.master_seconds += found.seconds;
    const LocalModel model(problem_, state);
    const Goal goal = model.goal(0);
    const BasisSearch judge(profile_, goal, {});
    const Fit kept = fit_curve(profile_, goal, state.potential());
    Fit best = kept;
    for (const Fit& rival : found.fits) {
      Fit fit = fit_curve(profile_, goal, rival.potential);
      if (judge.score(fit) < judge.score(best)) best = std::move(fit);
    }
    if (judge.score(best) > judge.score(kept) - switching_margin) return false;
    state.candidate = best.potential;
    if (basis_signature(best.potential) != basis_signature(kept.potential))
      state.memory.measured_at = {};
    state.begin_stage(fmt::format("{}: BIC {:.1f} against {:.1f}",
                                  best.cost < kept.cost - switching_margin
                                      ? "BFGS stalled with a misfit that this basis removes"
                                      : "a simpler potential fits as well",
                                  best.bic(profile_), kept.bic(profile_)));
    return true;
  }

  std::future<Search> search_;
  Matrix probed_;
};

}  // namespace

std::unique_ptr<Method> make_bfgs(const Problem& problem) {
  return std::make_unique<Bfgs>(problem);
}

}  // namespace pairinv
