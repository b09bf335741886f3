

#include <algorithm>
#include <future>

#include "core/clock.h"
#include "inversion/linear/jacobian.h"
#include "inversion/method.h"
#include "inversion/reselection.h"
#include "inversion/run_length.h"

namespace pairinv {
namespace {

constexpr std::size_t most_stages = 10;
constexpr int few_chains = 8;

struct Search {
  Rivals rivals;
  double seconds = 0;
};

struct Step {
  JointFit fit;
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
         last.sweeps < 2L * count_free_parameters(last.potentials) * shortest_run;
}

/// Each costs several long runs to bring the pressure back.
long stages_under_pressure(const InversionState& state) {
  return std::ranges::count_if(state.stages, [&](const Stage& stage) {
    return state.matches_pressure() && stage.first_iteration > state.before_pressure;
  });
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
      probed_ = LocalModel::directions(grids_, state.candidate, prior_metric(state));
      request.probes = energy_probes(problem_, probed_);
    }
  }

  bool accept(InversionState& state, const Ensemble& trial, const Misfit& /*misfit*/) override {
    const LocalModel model(problem_, state);
    const Vector residual = problem_.comparison.rows.residual(trial.series.mean());
    // A job that resumes with a lower max_sweeps has noisier runs than the accepted one.
    const double noisier =
        std::max(static_cast<double>(state.trial.sweeps) / static_cast<double>(trial.sweeps), 1.0);
    const bool worse =
        model.chi2(residual) > 1.2 * model.chi2(model.residual()) + noisier * model.noise_chi2();
    if (worse && !nears_pressure(state, model.residual(), residual)) return false;
    state.memory.secants.push_back(
        {grids_.of(state.candidate) - model.centre(), residual - model.residual(),
         1 / static_cast<double>(trial.sweeps) + 1 / static_cast<double>(state.trial.sweeps)});
    return true;
  }

  void propose(InversionState& state, Simulator& simulator, bool accepted) override {
    OptimiserMemory& memory = state.memory;
    adapt_trust(state, accepted);
    if (accepted && probed_.size() > 0)
      remember(state,
               measure_by_fluctuations(problem_, state, LocalModel(problem_, state), probed_));
    if (!accepted && basis_signature(state.candidate) != basis_signature(state.potentials())) {
      state.candidate = state.potentials();
      state.begin_stage(channels_, "back to the previous basis: the new one did worse");
    }
    state.candidate = state.potentials();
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
      state.candidate = state.potentials();
      state.closing = Status::stalled;
    }
  }

  bool reopen(InversionState& state) override {
    state.candidate = state.potentials();
    if (!reselect(state) && !misfit_fell_steeply(state)) {
      if (!pressure_needs_a_step(state)) return false;
      state.candidate = pressure_step(LocalModel(problem_, state), state.candidate);
      state.closing = state.budget.tolerance > 0 ? Status::stalled : Status::converged;
      return true;
    }
    const LocalModel model(problem_, state);
    state.candidate =
        take_step(model, state.candidate, state.potentials(), state.memory.trust).fit.potentials;
    return true;
  }

 private:
  /// The least change that meets the pressure. Any other would add its own error to it.
  [[nodiscard]] Potentials pressure_step(const LocalModel& model, const Potentials& basis) const {
    const Index last = model.residual().size() - 1;
    const double stiffness =
        model.response().row(last).squaredNorm() / model.noise().trial.own[last];
    return fit_channels(grids_, model.goal(stiffness), basis).potentials;
  }

  /// Such a step is meant to cost structure.
  [[nodiscard]] bool nears_pressure(const InversionState& state, const Vector& before,
                                    const Vector& after) const {
    const Record& last = state.history[state.current];
    return problem_.pressure_deviation(last.mean, last.error) > 3 &&
           after.tail(1).norm() < 0.7 * before.tail(1).norm();
  }

  /// A final simulation that misses the pressure gets two more tries.
  [[nodiscard]] bool pressure_needs_a_step(const InversionState& state) const {
    const Record& last = state.history.back();
    return problem_.pressure_deviation(last.mean, last.error) > 2.5 &&
           std::ranges::count(state.history, true, &Record::fresh) < 3;
  }

  void begin_search(const InversionState& state) {
    search_ = std::async(std::launch::async,
                         [this, model = LocalModel(problem_, state), current = state.candidate] {
                           Rivals rivals = search_bases(problem_.setup, model.goal(0), current);
                           return Search{std::move(rivals), thread_seconds()};
                         });
  }

  /// Moves the candidate to the model's minimum within its basis, and sets the next run's length.
  void plan_step(InversionState& state, Simulator& simulator, bool accepted, bool switched) const {
    OptimiserMemory& memory = state.memory;
    const Potentials basis = state.candidate;
    const bool on_theory = theory_suffices(state, problem_.shortest_run(basis));
    if (!uses_fluctuations(basis) && !on_theory && is_response_stale(state)) {
      remember(state, measure_by_differences(problem_, state, LocalModel(problem_, state), basis,
                                             simulator));
    }

    const LocalModel model(problem_, state);
    const Step step = take_step(model, basis, state.potentials(), memory.trust);
    const Uncertainty uncertainty = model.uncertainty(step.fit);
    state.candidate = step.fit.potentials;
    state.band = uncertainty.band;

    const Outlook outlook =
        plan_next_run(problem_, state, uncertainty, step.limited ? infinity : step.gain);
    const double excess = model.chi2(model.residual()) - model.noise_chi2();
    const bool stalled = !step.limited && (outlook.at_noise || step.gain < 0.3 * excess);
    memory.searching = problem_.setup.settings.reselects() && stalled && accepted &&
                       state.stages.size() < most_stages && stages_under_pressure(state) < 3;
    // A new basis is judged on runs as long as those that chose it, or noise would undo the choice.
    const bool judging = switched || (memory.searching && state.chains > few_chains);
    state.sweeps = judging ? std::max(outlook.sweeps, outlook.needed) : outlook.sweeps;
    state.closing = outlook.finished && !switched && !on_theory ? outlook.verdict : Status::running;
    if (state.matches_pressure() && outlook.at_noise && !switched)
      state.candidate = pressure_step(model, basis);
  }

  /// A moving hard core changes no energy, so it leaves no trace in the covariances.
  [[nodiscard]] bool uses_fluctuations(const Potentials& potentials) const {
    return problem_.setup.settings.gradient == Gradient::fluctuation &&
           std::ranges::all_of(potentials, [](const Potential& potential) {
             const Term* core = potential.find(Form::hard_core);
             return core == nullptr || (*core)["sigma"].fixed;
           });
  }

  [[nodiscard]] Matrix prior_metric(const InversionState& state) const {
    if (state.current >= 0) return LocalModel(problem_, state).metric();
    return weighted_gram(problem_.theory_response,
                         problem_.comparison.rows.noise_shape.cwiseInverse());
  }

  /// A newly measured response restarts BFGS.
  void remember(InversionState& state, Matrix response) const {
    state.memory.response = std::move(response);
    state.memory.measured_at = grids_.of(state.potentials());
    state.memory.secants.clear();
  }

  [[nodiscard]] bool is_response_stale(const InversionState& state) const {
    constexpr double linear_reach = 0.3;
    const Vector& measured_at = state.memory.measured_at;
    return measured_at.size() == 0 ||
           LocalModel(problem_, state).extent(grids_.of(state.potentials()) - measured_at) >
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
        0.35 * std::min(model.extent(grids_.of(state.candidate) - model.centre()), memory.trust);
    if (!memory.secants.empty()) memory.measured_at = {};
    memory.secants.clear();
  }

  /// The minimum of the model within the basis, damped until it lies within the trust radius.
  [[nodiscard]] Step take_step(const LocalModel& model, const Potentials& basis,
                               const Potentials& current, double trust) const {
    const Quadratic undamped = model.goal(0);
    Step step{fit_channels(grids_, undamped, basis, 100)};
    const bool same =
        basis_signature(basis) == basis_signature(current) &&
        std::ranges::equal(basis, current, {}, &Potential::cutoff, &Potential::cutoff);
    const Vector moved = grids_.of(step.fit.potentials) - model.centre();
    const bool constrained = problem_.comparison.rows.has_pressure();
    step.gain = constrained ? moved.dot(model.metric() * moved)
                : same      ? cost_of(grids_, undamped, current, step.fit) - step.fit.cost
                            : moved.dot(undamped.curvature * moved);

    double damping = 1e-3 * std::max(step.gain, 1.0) / square(trust) /
                     static_cast<double>(grids_.visibility_at_radii().size());
    for (int attempt = 0;
         attempt < 24 && model.extent(grids_.of(step.fit.potentials) - model.centre()) > trust;
         ++attempt, damping *= 3) {
      step.fit = fit_channels(grids_, model.goal(damping, std::pow(0.8, attempt + 1)), basis);
      step.limited = true;
    }
    return step;
  }

  bool reselect(InversionState& state) {
    state.memory.searching = false;
    if (!search_.valid()) return false;
    const Search found = search_.get();
    state.effort.master_seconds += found.seconds;
    return adopt_better_bases(problem_, found.rivals, state);
  }

  std::future<Search> search_;
  Matrix probed_;
};

}  // namespace

std::unique_ptr<Method> make_bfgs(const Problem& problem) {
  return std::make_unique<Bfgs>(problem);
}

}  // namespace pairinv
