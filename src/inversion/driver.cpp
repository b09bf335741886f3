#include "inversion/driver.h"

#include <fmt/format.h>
#include <algorithm>
#include <utility>

#include "core/clock.h"
#include "inversion/linear/jacobian.h"
#include "inversion/run_length.h"
#include "inversion/runs/health.h"

namespace pairinv {
namespace {

std::unique_ptr<Method> make_method(const Problem& problem) {
  const Settings& settings = problem.setup.settings;
  if (settings.method != MethodName::bfgs) return make_fixed_point(problem);
  return settings.preset == Preset::paper ? make_paper_bfgs(problem) : make_bfgs(problem);
}

Record make_record(const InversionState& state, const Problem& problem, const Ensemble& trial) {
  Record record;
  record.stage = static_cast<int>(state.stages.size()) - 1;
  record.particles = state.particles;
  record.sweeps = trial.sweeps;
  record.potentials = state.candidate;
  record.misfit = problem.objective(trial.series);
  record.mean = trial.series.mean();
  record.error = trial.series.variance_of_mean().cwiseSqrt();
  record.diagnostics = trial.diagnostics;
  record.effort = state.effort;
  record.fresh = state.closing != Status::running;
  record.remark = diagnose(problem.comparison, trial);
  return record;
}

bool is_out_of_budget(const InversionState& state) {
  return state.iterations() >= state.budget.max_iterations ||
         (state.budget.max_cpu_seconds > 0 &&
          state.effort.cpu_seconds() >= state.budget.max_cpu_seconds);
}

}  // namespace

int Driver::chains() const {
  return setup_.settings.chains > 0 ? setup_.settings.chains : executor_.workers();
}

bool Driver::meets_pressure(const InversionState& state) const {
  const Record& record = state.history[state.current];
  return problem_of(state).pressure_deviation(record.mean, record.error) < 4;
}

bool Driver::meets_tolerance(const InversionState& state) const {
  return state.history[state.current].misfit.psi.value < state.budget.tolerance &&
         meets_pressure(state);
}

InversionState Driver::start() {
  const double begun = thread_seconds();
  InversionState state;
  state.budget = setup_.settings.budget;
  state.chains = chains();
  state.particles = setup_.first_particles;
  make_method(problem_of(state))->start(state);
  state.effort.master_seconds = thread_seconds() - begun;
  return state;
}

bool Driver::resume(InversionState& state) const {
  if (state.budget == setup_.settings.budget) return false;
  const bool other_runs = setup_.settings.budget.max_sweeps != state.budget.max_sweeps;
  state.budget = setup_.settings.budget;
  if (state.budget.max_sweeps > 0) state.sweeps = std::min(state.sweeps, state.budget.max_sweeps);
  if (state.status != Status::running) state.candidate = state.history[state.best].potentials;
  state.status = Status::running;
  return std::exchange(state.closing, Status::running) != Status::running || other_runs;
}

void Driver::iterate(InversionState& state) {
  const double begun = thread_seconds();
  const Problem& here = problem_of(state);
  const std::unique_ptr<Method> method = make_method(here);
  SimulationTask prototype = here.task({});
  prototype.stream.stage = state.stages.size();
  prototype.stream.iteration = state.history.size();
  Simulator simulator(executor_, prototype, state.chains, state.effort);

  for (const int c : setup_.grids.fitted()) {
    if (state.closing != Status::running && setup_.settings.channels.is_radial(c))
      state.candidate[c] =
          without_needless_wall(state.candidate[c], prototype.state.thermal_energy);
  }
  ChainsRequest request = request_for(state, here);
  method->prepare(state, request);
  Ensemble trial = simulator.run_chains(request, state.trial.chains);

  Record record = make_record(state, here, trial);
  // A potential that was accepted before is only being measured again.
  const bool is_step = state.current >= 0 && state.closing != Status::out_of_budget &&
                       setup_.grids.of(state.candidate) != setup_.grids.of(state.potentials());
  if (record.remark.empty() && is_step && !method->accept(state, trial, record.misfit))
    record.remark = "did worse";
  record.accepted = record.remark.empty();
  if (record.fresh && !record.accepted) record.fresh = false;
  state.history.push_back(record);
  if (record.accepted) adopt(state, std::move(trial), *method);

  if (state.current < 0) {
    retreat(state, here);
  } else {
    close_or_go_on(state, *method, simulator, record.accepted);
  }
  state.chains = chains();
  state.effort.master_seconds += thread_seconds() - begun;
}

ChainsRequest Driver::request_for(const InversionState& state, const Problem& problem) const {
  ChainsRequest request;
  request.potentials = state.candidate;
  const long shortest = problem.shortest_run(state.candidate);
  if (state.trial.chains.empty()) {
    request.equilibration_limit = std::max(shortest, 1500L);
    request.sweeps_per_chain = std::max(state.sweeps / state.chains, shortest / 4);
  } else {
    // With many chains the run grows beyond the need, so that equilibration stays the smaller part.
    request.equilibration = std::lround(
        std::clamp(4 * state.trial.relaxation(), 100.0, 2.0 * static_cast<double>(shortest)));
    request.sweeps_per_chain =
        std::max(state.sweeps / state.chains, std::min(3 * request.equilibration, state.sweeps));
    request.equilibration_limit = std::max(request.equilibration, request.sweeps_per_chain / 10);
  }
  request.equilibration = std::max(request.equilibration, setup_.settings.equilibration);
  return request;
}

/// The start left the fluid, and there is no earlier potential to go back to.
void Driver::retreat(InversionState& state, const Problem& problem) const {
  constexpr std::size_t attempts = 8;
  const auto failures =
      std::count_if(state.history.begin(), state.history.end(),
                    [&](const Record& record) { return record.particles == state.particles; });
  if (failures >= static_cast<long>(attempts)) {
    throw std::runtime_error(fmt::format(
        "the system {} under every starting potential that was tried; check the density "
        "and the fixed parameters",
        state.history.back().remark));
  }
  const PotentialGrid& grids = setup_.grids;
  if (Term* table = state.candidate[0].find(Form::table);
      table != nullptr && setup_.settings.method != MethodName::bfgs) {
    for (double& value : table->values) value *= value < 0 ? 0.6 : 1;
    return;
  }
  // First the HNC potential in the same basis; then ever weaker copies of it, with a smaller core.
  Quadratic goal = problem.hnc_goal();
  goal.centre = grids.of(fit_channels(grids, goal, state.candidate).potentials);
  for (const int c : grids.fitted()) {
    auto weaker = goal.centre(grids.range(c));
    weaker.head(grids[c].nodes()) *= std::pow(0.7, failures - 1);
    weaker[grids[c].core_index()] *= std::pow(0.98, failures - 1);
  }
  state.candidate = fit_channels(grids, goal, state.candidate).potentials;
}

void Driver::adopt(InversionState& state, Ensemble trial, const Method& method) const {
  state.trial = std::move(trial);
  state.current = static_cast<int>(state.history.size()) - 1;
  const Record& record = state.history.back();
  if (state.best < 0 || record.fresh || !method.keeps_lowest_psi() ||
      state.history[state.best].particles != record.particles ||
      record.misfit.psi.value < state.history[state.best].misfit.psi.value) {
    state.best = state.current;
  }
}

void Driver::close_or_go_on(InversionState& state, Method& method, Simulator& simulator,
                            bool accepted) {
  const Status closing = std::exchange(state.closing, Status::running);
  const bool has_tolerance = state.budget.tolerance > 0;
  if (closing != Status::running && (accepted || closing == Status::out_of_budget)) {
    const bool may_go_on = !is_out_of_budget(state) && !meets_tolerance(state);
    if (may_go_on && method.reopen(state)) return;
    // A tolerance that a lucky run met, and the fresh one missed, is not met.
    if (!may_go_on || !has_tolerance || closing != Status::converged) {
      if (state.band.size() == 0) method.estimate_band(state);
      state.status = meets_tolerance(state)                          ? Status::converged
                     : has_tolerance && closing == Status::converged ? Status::out_of_budget
                                                                     : closing;
      if (state.status == Status::converged && !meets_pressure(state))
        state.status = Status::stalled;
      // A run that ends before it takes up the pressure has not converged.
      if (setup_.settings.pressure && !state.matches_pressure())
        state.status = Status::out_of_budget;
      return;
    }
  }
  if (meets_tolerance(state) || is_out_of_budget(state)) {
    state.closing = meets_tolerance(state) ? Status::converged : Status::out_of_budget;
    state.candidate = state.history[meets_tolerance(state) ? state.current : state.best].potentials;
    state.memory.searching = false;
    method.estimate_band(state);
    if (!meets_tolerance(state) && state.budget.max_cpu_seconds == 0)
      state.sweeps = reporting_length(problem_of(state), state);
  } else {
    method.propose(state, simulator, accepted);
  }
  const bool unfinished = state.closing == Status::out_of_budget;
  if (state.closing == Status::running || unfinished) return;
  if (setup_.settings.pressure && !state.matches_pressure()) {
    take_up_pressure(state, simulator);
  } else if (state.particles != setup_.final_particles) {
    enter_final_box(state);
  }
}

/// The structure converges by itself first, so that what the pressure costs is measured.
void Driver::take_up_pressure(InversionState& state, Simulator& simulator) {
  const Problem& free = problem_of(state);
  state.before_pressure = state.current;
  const Problem& bound = problem_of(state);
  OptimiserMemory& memory = state.memory;
  if (memory.response.size() > 0)
    memory.response = stack(memory.response, bound.theory_response.bottomRows(1));
  memory.measured_at = {};
  memory.secants.clear();
  memory.trust = 1;
  memory.searching = false;
  state.closing = Status::running;
  state.candidate = state.potentials();
  state.begin_stage(setup_.settings.channels, "the structure has converged; now with the pressure");
  make_method(bound)->propose(state, simulator, true);
  // Far from the pressure, short runs will do.
  if (state.closing == Status::running && !meets_pressure(state))
    state.sweeps = 2 * free.shortest_run(state.candidate);
}

void Driver::enter_final_box(InversionState& state) {
  const Problem& small = problem_of(state);
  const Problem& large = problems_.in_box(setup_.final_particles, state.matches_pressure());
  OptimiserMemory& memory = state.memory;
  if (memory.response.size() > 0)
    memory.response = transfer_response(small, memory.response, large);
  memory.secants.clear();
  memory.searching = false;
  memory.point = {};
  // The same number of moves gives the same precision.
  state.sweeps = std::max(state.trial.sweeps * state.particles / setup_.final_particles,
                          large.shortest_run(state.candidate));
  state.closing = Status::running;
  state.current = -1;
  state.trial = {};
  state.begin_stage(setup_.settings.channels,
                    fmt::format("converged with {} particles; going on with {}", state.particles,
                                setup_.final_particles));
  state.particles = setup_.final_particles;
}

}  // namespace pairinv
