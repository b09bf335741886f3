#include <algorithm>
#include <memory>
#include <span>
#include <utility>

#include "inversion/linear/differences.h"
#include "inversion/linear/fluctuations.h"
#include "inversion/optimizer.h"
#include "inversion/reselection.h"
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
/// A step stalls if it removes less than this share of the misfit above the noise.
constexpr double stalling_share = 0.3;
/// Each stage costs a long run, and under constraints several more to bring them back.
constexpr std::size_t most_stages = 10;
constexpr long most_constrained_stages = 3;
/// A search at the noise that found nothing is repeated once the pool has grown by the first
/// factor. Any other needs the second share of its pool, or noise would undo its choice.
constexpr double growth_after_nothing = 2;
constexpr double share_after_a_search = 0.6;
/// In kT. A new basis that moves v by less needs no Jacobian of its own, and its first run may be
/// the final one.
constexpr double small_switch = 0.05;
/// A step from further than so many errors off a constraint is meant to cost structure, and counts
/// as a success if it leaves no more than this share of the distance.
constexpr double far_from_constraint = 3;
constexpr double constraint_progress = 0.7;
/// A final simulation that misses a datum by so many errors is repeated, up to so many in all.
constexpr double missed_datum = 2.5;
constexpr long most_final_simulations = 3;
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

/// The first step is taken on theory alone, and so are later ones while they make good progress and
/// cost less than the ± simulations. Those are then spent nearer to the answer.
bool theory_suffices(const Problem& problem, const InversionState& state) {
  if (state.history.size() == 1) return true;
  const Record& last = state.history.back();
  long shortest = 0;
  for (const Box& box : problem.boxes) shortest += box.shortest_run(state.candidate);
  return state.experiments.front().jacobian.size() == 0 && last.accepted &&
         theory_progress * last.misfit.psi.value < state.history.end()[-2].misfit.psi.value &&
         last.sweeps() < 2L * count_free_parameters(last.potentials) * shortest;
}

bool may_reselect(const Settings& settings, const InversionState& state) {
  const long constrained = std::ranges::count_if(state.stages, [&](const Stage& stage) {
    return state.fits_thermodynamics() && stage.first_iteration > state.structure_only;
  });
  return settings.reselects() && state.stages.size() < most_stages &&
         constrained < most_constrained_stages;
}

class Bfgs : public Optimizer {
 public:
  using Optimizer::Optimizer;

  [[nodiscard]] bool keeps_lowest_psi() const override { return false; }

  void prepare(const InversionState& state, std::vector<ChainsRequest>& requests) override {
    if (!uses_fluctuations(state.candidate) || state.phase == Phase::confirmation) return;
    for (std::size_t e = 0; e < requests.size(); ++e) {
      const Box& box = problem_.boxes[e];
      probed_.push_back(probed_directions(box, state.candidate, curvature_of(state, e)));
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
    if (worse && !nears_thermodynamics(state, residuals)) return false;
    std::vector<Secant>& secants = state.memory.secants;
    if (secants.size() >= most_secants) secants.erase(secants.begin());
    secants.push_back(std::move(secant));
    return true;
  }

  Status propose(InversionState& state, Simulator& simulator, bool accepted) override {
    model_.reset();
    if (accepted) {
      state.memory.trust = std::min(2 * state.memory.trust, largest_trust);
      absorb_fluctuations(state);
    } else {
      back_out(state);
    }
    state.candidate = state.potentials();
    Outlook outlook = plan_step(state, simulator, false);
    if (accepted && outlook.wants_search && reselect(state, simulator, outlook))
      outlook = plan_step(state, simulator, true);
    if (state.memory.trust >= least_trust && !goes_in_circles(state)) return outlook.verdict;
    state.candidate = state.potentials();
    return Status::stalled;
  }

  std::optional<Status> reopen(InversionState& state) override {
    model_.reset();
    state.candidate = state.potentials();
    if (misfit_fell_steeply(state)) {
      state.candidate = take_step(state, state.candidate).fit.potentials;
      return Status::running;
    }
    if (!problem_.has_constraints() ||
        thermodynamic_deviation(problem_, state.accepted()) <= missed_datum ||
        std::ranges::count(state.history, true, &Record::fresh) >= most_final_simulations)
      return std::nullopt;
    state.candidate = constraint_step(grids_, model(state), state.candidate);
    return settled_verdict(state.budget);
  }

 private:
  struct Outlook {
    Status verdict;
    bool wants_search;  ///< the steps have stalled, and another basis may do better
    bool at_noise;
    Vector noise_band;  ///< the part of the band that no basis removes
  };

  /// It is built again only after the ensembles, the Jacobians or the secants have changed.
  const LocalModel& model(const InversionState& state) {
    if (!model_) model_ = std::make_unique<LocalModel>(problem_, state);
    return *model_;
  }

  /// Moves the candidate to the model's minimum within its basis, and sets the next runs' lengths.
  Outlook plan_step(InversionState& state, Simulator& simulator, bool switched) {
    const Potentials basis = state.candidate;
    const bool on_theory = theory_suffices(problem_, state);
    const bool is_far_switch =
        switched && model(state).extent(grids_.of(basis) - model(state).centre()) > small_switch;
    if (is_far_switch && basis_signature(basis) != basis_signature(state.potentials()))
      state.memory.measured_at = {};
    if (!uses_fluctuations(basis) && !on_theory && jacobians_are_stale(state))
      keep_jacobians(state,
                     jacobians_by_differences(problem_, state, model(state), basis, simulator));
    const LocalModel& local = model(state);
    const Step step = take_step(state, basis);
    const Uncertainty uncertainty = uncertainty_of(problem_, local, step.fit);
    state.candidate = step.fit.potentials;
    state.band = uncertainty.band;

    // Thermodynamic data would show the error of any switch.
    const bool may_be_last =
        !on_theory && !is_far_switch && !(switched && problem_.has_constraints());
    const RunPlan plan = plan_runs(problem_, state, local.pools(), uncertainty,
                                   step.limited ? infinity : step.gain, may_be_last);
    const bool stalled =
        !step.limited &&
        (plan.at_noise || step.gain < stalling_share * (local.chi2() - local.noise_chi2()));
    for (std::size_t e = 0; e < plan.sweeps.size(); ++e)
      state.experiments[e].sweeps = plan.sweeps[e];
    if (problem_.has_constraints() && plan.at_noise && !switched)
      state.candidate = constraint_step(grids_, local, basis);
    return {plan.finished ? settled_verdict(state.budget) : Status::running,
            stalled && !plan.is_too_short && may_reselect(study_.settings, state) &&
                local.pooled_sweeps() > state.memory.searched_sweeps,
            plan.at_noise, uncertainty.noise_band};
  }

  Step take_step(InversionState& state, const Potentials& basis) {
    for (const std::size_t i : model(state).updates()) {
      if (!std::exchange(state.memory.secants[i].counted, true)) ++state.bfgs_updates;
    }
    return trust_region_step(problem_, model(state), basis, state.potentials(), state.memory.trust);
  }

  /// After a step that failed, the curvature starts again from Jacobians that are measured here.
  void back_out(InversionState& state) {
    OptimizerMemory& memory = state.memory;
    const Vector centre = model(state).centre();
    memory.trust = trust_shrinking *
                   std::min(model(state).extent(grids_.of(state.candidate) - centre), memory.trust);
    if (memory.measured_at.size() > 0 && memory.measured_at != centre) memory.measured_at = {};
    memory.secants.clear();
    model_.reset();
    if (basis_signature(state.candidate) == basis_signature(state.potentials())) return;
    state.candidate = state.potentials();
    state.begin_stage(study_.settings.channels,
                      "back to the previous basis: the new one did worse");
  }

  bool nears_thermodynamics(const InversionState& state, const std::vector<Vector>& residuals) {
    double before = 0;
    double after = 0;
    for (std::size_t e = 0; e < residuals.size(); ++e) {
      const Linearisation& one = model(state).experiments()[e];
      for (const Index i : one.rows->constraints) {
        before += square(one.residual[i]) / one.noise.simulation.own[i];
        after += square(residuals[e][i]) / one.noise.simulation.own[i];
      }
    }
    return thermodynamic_deviation(problem_, state.accepted()) > far_from_constraint &&
           after < square(constraint_progress) * before;
  }

  /// A moving hard core changes no energy, so it leaves no trace in the covariances.
  [[nodiscard]] bool uses_fluctuations(const Potentials& potentials) const {
    return gradient_for(problem_, potentials) == Gradient::fluctuation &&
           std::ranges::all_of(potentials, [](const Potential& potential) {
             const Term* core = potential.find(Form::hard_core);
             return core == nullptr || (*core)["sigma"].fixed;
           });
  }

  /// One experiment's JᵀWJ; before any simulation, that of theory and an ideal gas's noise.
  Matrix curvature_of(const InversionState& state, std::size_t e) {
    const Box& box = problem_.boxes[e];
    if (state.phase == Phase::start)
      return weighted_gram(box.theory_jacobian(), box.rows.noise_shape.cwiseInverse());
    const Linearisation& one = model(state).experiments()[e];
    return one.weights.gram(one.jacobian);
  }

  void absorb_fluctuations(InversionState& state) {
    if (probed_.empty()) return;
    const std::vector<Linearisation> old = linearise(problem_, state);
    std::vector<Matrix> jacobians(old.size());
    for (std::size_t e = 0; e < old.size(); ++e)
      jacobians[e] = jacobian_by_fluctuations(problem_.boxes[e], old[e],
                                              state.experiments[e].ensemble, probed_[e]);
    keep_jacobians(state, std::move(jacobians));
  }

  /// The secants stay: they hold what the residuals did, whatever the Jacobian says.
  void keep_jacobians(InversionState& state, std::vector<Matrix> jacobians) {
    for (std::size_t e = 0; e < jacobians.size(); ++e)
      state.experiments[e].jacobian = std::move(jacobians[e]);
    state.memory.measured_at = grids_.of(state.potentials());
    model_.reset();
  }

  bool jacobians_are_stale(const InversionState& state) {
    const Vector& measured_at = state.memory.measured_at;
    return measured_at.size() == 0 ||
           model(state).extent(model(state).centre() - measured_at) > linear_reach;
  }

  /// Returns whether the candidate has a new basis.
  bool reselect(InversionState& state, Simulator& simulator, const Outlook& outlook) {
    const Quadratic chi2 = model(state).quadratic();
    const bool switched = adopt_better_bases(
        study_, chi2, search_bases(study_, chi2, state.candidate, simulator.fit_runner()),
        {problem_.has_mimics(), outlook.noise_band}, state);
    state.memory.searched_sweeps =
        model(state).pooled_sweeps() *
        (!switched && outlook.at_noise ? growth_after_nothing : share_after_a_search);
    return switched;
  }

  std::unique_ptr<LocalModel> model_;
  std::vector<Matrix> probed_;  ///< by experiment: the directions whose covariances are gathered
};

}  // namespace

std::unique_ptr<Optimizer> make_bfgs(const Problem& problem) {
  return std::make_unique<Bfgs>(problem);
}

}  // namespace pairinv
