#include "inversion/driver.h"

#include <fmt/ranges.h>
#include <algorithm>
#include <memory>
#include <utility>

#include "core/clock.h"
#include "inversion/evaluation.h"
#include "inversion/linear/transfer.h"
#include "inversion/retreat.h"
#include "inversion/run_length.h"
#include "inversion/study/first_potential.h"
#include "inversion/verdict.h"

namespace pairinv {
namespace {

/// A datum is met within so many errors: the fitted run and the final one each have their own.
constexpr double met_within = 4;
/// By then a start has a tenth of its energies left, so the fault lies elsewhere.
constexpr long most_starts = 8;
/// A converged potential gets so many first runs in the final boxes, each with a longer start.
constexpr long most_final_starts = 3;
/// A table that left the fluid keeps this share of its attraction.
constexpr double table_weakening = 0.6;

std::unique_ptr<Optimizer> make_optimizer(const Problem& problem) {
  const Settings& settings = problem.study.settings;
  if (settings.method != MethodName::bfgs) return make_fixed_point(problem);
  return settings.preset == Preset::paper ? make_paper_bfgs(problem) : make_bfgs(problem);
}

bool is_out_of_budget(const InversionState& state) {
  return state.iterations() >= state.budget.max_iterations ||
         (state.budget.max_cpu_seconds > 0 &&
          state.effort.cpu_seconds() >= state.budget.max_cpu_seconds);
}

bool is_settled(Status verdict) {
  return verdict == Status::converged || verdict == Status::stalled;
}

}  // namespace

void Driver::iterate(InversionState& state) {
  const double begun = thread_seconds();
  const std::unique_ptr<Optimizer> optimizer = make_optimizer(problem_of(state));
  Simulator simulator(executor_, {study_.settings.seed, state.stages.size(), state.history.size()},
                      state.chains, state.effort, study_.settings.save_interval);

  std::vector<Ensemble> ensembles = simulate(state, *optimizer, simulator);
  const bool accepted = judge(state, *optimizer, std::move(ensembles));
  change_phase(state, decide(state, *optimizer, simulator, accepted));

  state.chains = chains();
  state.effort.add_master(thread_seconds() - begun, simulator.waiting_seconds());
}

Driver::Transition Driver::decide(InversionState& state, Optimizer& optimizer, Simulator& simulator,
                                  bool accepted) {
  if (state.current < 0) return state.best < 0 ? weaken_start(state) : retry_final_boxes(state);
  if (is_relapse(state.history.back())) return retreat(state);
  if (state.phase == Phase::confirmation && accepted) {
    if (const std::optional<Transition> end = conclude(state, optimizer, simulator)) return *end;
  }
  const Status verdict = meets_tolerance(state) || is_out_of_budget(state)
                             ? stop_early(state)
                             : optimizer.propose(state, simulator, accepted);
  if (is_settled(verdict) && state.particles() != problems_.final_particles())
    return enter_final_boxes(state);
  return {verdict == Status::running ? Phase::descent : Phase::confirmation, verdict};
}

void Driver::change_phase(InversionState& state, const Transition& transition) {
  state.phase = transition.phase;
  state.verdict = transition.verdict;
}

std::vector<Ensemble> Driver::simulate(InversionState& state, Optimizer& optimizer,
                                       Simulator& simulator) {
  for (const int c : study_.grids.fitted()) {
    if (state.phase == Phase::confirmation && study_.settings.channels.is_radial(c))
      state.candidate[c] =
          without_needless_wall(state.candidate[c], study_.grids[c].thermal_energy());
  }
  std::vector<ChainsRequest> requests = candidate_requests(problem_of(state), state);
  optimizer.prepare(state, requests);
  return simulator.run_chains(std::move(requests));
}

bool Driver::judge(InversionState& state, Optimizer& optimizer, std::vector<Ensemble> ensembles) {
  Record record = make_record(problem_of(state), state, ensembles);
  // A potential that was accepted before is only being measured again.
  const bool is_repeat =
      state.phase != Phase::start &&
      (state.verdict == Status::out_of_budget || is_relapse(state.history.back()) ||
       study_.grids.of(state.candidate) == study_.grids.of(state.potentials()));
  if (is_repeat && !record.remark.empty()) record.remark += relapse_remark;
  if (record.remark.empty() && state.phase != Phase::start && !is_repeat &&
      !optimizer.accept(state, record, ensembles))
    record.remark = worse_remark;
  record.accepted = record.remark.empty();
  record.fresh = record.accepted && state.phase == Phase::confirmation;
  state.history.push_back(record);
  if (state.phase == Phase::confirmation) ++state.final_simulations;
  if (!record.accepted) return false;

  for (std::size_t e = 0; e < ensembles.size(); ++e) {
    ExperimentState& own = state.experiments[e];
    if (own.ensemble.sweeps > own.longer.sweeps)
      own.longer = {std::move(own.ensemble.series), own.ensemble.sweeps, {}, {}, {}};
    if (!record.fresh || own.longer.sweeps <= ensembles[e].sweeps) own.longer = {};
    own.ensemble = std::move(ensembles[e]);
  }
  state.current = static_cast<int>(state.history.size()) - 1;
  if (state.best < 0 || record.fresh || !optimizer.keeps_lowest_psi() ||
      state.history[state.best].particles() != record.particles() ||
      record.misfit.psi.value < state.history[state.best].misfit.psi.value)
    state.best = state.current;
  return true;
}

/// The start left the fluid, and there is no earlier potential to go back to.
Driver::Transition Driver::weaken_start(InversionState& state) {
  const long failures = state.runs_in_boxes();
  if (failures >= most_starts) {
    throw std::runtime_error(fmt::format(
        "the system {} under every starting potential that was tried; check the density "
        "and the fixed parameters",
        state.history.back().remark));
  }
  if (Term* table = state.candidate[0].find(Form::table);
      table != nullptr && study_.settings.method != MethodName::bfgs) {
    for (double& value : table->values) value *= value < 0 ? table_weakening : 1;
  } else {
    state.candidate = weakened_start(problem_of(state), state.candidate, failures);
  }
  return {Phase::start};
}

/// The converged potential left the fluid in its first run there, which began from a lattice.
Driver::Transition Driver::retry_final_boxes(InversionState& state) {
  if (state.runs_in_boxes() < most_final_starts) return {Phase::start};
  state.history.back().remark += relapse_remark;
  const Record& converged = state.history[state.best];
  change_boxes(state, converged.particles());
  state.current = state.best;
  state.candidate = converged.potentials;
  state.begin_stage(study_.settings.channels,
                    "the larger box leaves the fluid; back to the small one");
  return {Phase::confirmation, Status::stalled};
}

/// A descent would only return to the potential that left the fluid, so an earlier one ends the
/// run.
Driver::Transition Driver::retreat(InversionState& state) {
  const Status verdict = is_out_of_budget(state) ? Status::out_of_budget : Status::stalled;
  if (const std::optional<Potentials> earlier = earlier_fluid(study_.grids, state)) {
    state.candidate = *earlier;
    state.memory.secants.clear();
    state.begin_stage(study_.settings.channels, "back to a potential that stayed fluid");
    return {Phase::confirmation, verdict};
  }
  if (state.experiments.front().ensemble.sweeps == 0)
    throw std::runtime_error("every potential that fits leaves the fluid; check the density");
  return {Phase::finished, verdict};
}

/// After a final simulation. Returns nothing if the descent goes on from it.
std::optional<Driver::Transition> Driver::conclude(InversionState& state, Optimizer& optimizer,
                                                   Simulator& simulator) {
  const bool may_go_on =
      !is_out_of_budget(state) && !meets_tolerance(state) && !has_retreated(state);
  if (const std::optional<Status> next =
          may_go_on ? optimizer.reopen(state, simulator) : std::nullopt)
    return Transition{*next == Status::running ? Phase::descent : Phase::confirmation, *next};
  // A tolerance that a lucky run met, and the fresh one missed, is not met.
  const bool was_lucky =
      state.budget.tolerance > 0 && state.verdict == Status::converged && !meets_tolerance(state);
  if (was_lucky && may_go_on) return std::nullopt;

  Status verdict = meets_tolerance(state) ? Status::converged : state.verdict;
  verdict = deserved(state, verdict);
  if (was_lucky) verdict = Status::out_of_budget;
  return Transition{Phase::finished, verdict};
}

/// Steps that have come to rest far from the data have not converged.
Status Driver::deserved(const InversionState& state, Status verdict) const {
  const bool misses = !meets_tolerance(state) && has_gross_misfit(state.history[state.best]);
  return verdict == Status::converged && (misses || !meets_thermodynamics(state)) ? Status::stalled
                                                                                  : verdict;
}

/// The tolerance is met or the budget is spent, so an accepted potential is the result.
Status Driver::stop_early(InversionState& state) {
  const bool is_met = meets_tolerance(state);
  state.candidate = state.history[is_met ? state.current : state.best].potentials;
  if (is_met) return Status::converged;
  for (std::size_t e = 0; state.budget.max_cpu_seconds == 0 && e < state.experiments.size(); ++e)
    state.experiments[e].sweeps =
        reporting_length(run_facts(problem_of(state), state, e), state.budget);
  return Status::out_of_budget;
}

void Driver::change_boxes(InversionState& state, const std::vector<int>& after) {
  const std::vector<int> before = state.particles();
  for (std::size_t e = 0; e < after.size(); ++e) {
    ExperimentState& own = state.experiments[e];
    const Box& box = problems_[after].boxes[e];
    own.particles = after[e];
    own.jacobian = transfer_jacobian(problems_[before].boxes[e], own.jacobian, box);
    // The same number of moves gives the same precision.
    own.sweeps =
        std::max(own.ensemble.sweeps * before[e] / after[e], box.shortest_run(state.candidate));
    own.ensemble = own.longer = {};
    own.sides.clear();
  }
  state.memory.secants.clear();
  state.memory.point = {};
}

Driver::Transition Driver::enter_final_boxes(InversionState& state) {
  const std::vector<int> before = state.particles();
  const std::vector<int> after = problems_.final_particles();
  change_boxes(state, after);
  state.current = -1;
  state.begin_stage(study_.settings.channels,
                    fmt::format("converged with {} particles; going on with {}",
                                fmt::join(before, ", "), fmt::join(after, ", ")));
  return {Phase::start};
}

int Driver::chains() const {
  return study_.settings.chains > 0 ? study_.settings.chains : executor_.workers();
}

bool Driver::meets_thermodynamics(const InversionState& state) const {
  return thermodynamic_deviation(problem_of(state), state.accepted()) < met_within;
}

bool Driver::meets_tolerance(const InversionState& state) const {
  return state.accepted().misfit.psi.value < state.budget.tolerance && meets_thermodynamics(state);
}

InversionState Driver::start() {
  const double begun = thread_seconds();
  InversionState state;
  state.budget = study_.settings.budget;
  state.chains = chains();
  for (const int particles : problems_.first_particles())
    state.experiments.emplace_back().particles = particles;
  Simulator simulator(executor_, {}, state.chains, state.effort, study_.settings.save_interval);
  make_optimizer(problem_of(state))->start(state, simulator.fit_runner());
  state.effort.add_master(thread_seconds() - begun, simulator.waiting_seconds());
  return state;
}

InversionState Driver::restart(const InversionState& earlier) {
  InversionState state = start();
  state.effort = earlier.effort;
  // A baseline's table belongs to its bins.
  if (study_.settings.method != MethodName::bfgs || earlier.best < 0 ||
      has_gross_misfit(earlier.history[earlier.best]))
    return state;
  state.candidate = earlier.history[earlier.best].potentials;
  state.stages.clear();
  state.begin_stage(study_.settings.channels, "the potential that an earlier release had reached");
  return state;
}

bool Driver::resume(InversionState& state) {
  const Budget& budget = study_.settings.budget;
  if (state.phase == Phase::finished) state.verdict = deserved(state, state.verdict);
  if (state.budget == budget) return false;
  const bool changes_runs =
      budget.max_sweeps != state.budget.max_sweeps || state.phase == Phase::confirmation;
  state.budget = budget;
  for (ExperimentState& own : state.experiments) {
    if (budget.max_sweeps > 0) own.sweeps = std::min(own.sweeps, budget.max_sweeps);
  }
  if (state.phase == Phase::finished) state.candidate = state.history[state.best].potentials;
  if (state.phase != Phase::start) change_phase(state, {Phase::descent});
  return changes_runs;
}

}  // namespace pairinv
