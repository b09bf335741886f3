#include "inversion/loop/driver.h"

#include <algorithm>
#include <utility>

#include "core/clock.h"
#include "inversion/baselines/baselines.h"
#include "inversion/loop/evaluation.h"
#include "inversion/loop/transfer.h"

namespace pairinv {
namespace {

std::unique_ptr<Optimizer> make_optimizer(const Problem& problem, InversionState& state) {
  const Settings& settings = problem.study.settings;
  if (settings.method != MethodName::bfgs) return make_fixed_point(problem, state);
  return (settings.preset == Preset::paper ? make_paper_bfgs : make_bfgs)(problem, state);
}

void add_record(Record record, std::vector<Ensemble> ensembles, bool keeps_lowest_psi,
                Knowledge& known) {
  const Record& added = known.records.emplace_back(std::move(record));
  if (!added.is_accepted()) return;
  for (std::size_t e = 0; e < ensembles.size(); ++e) {
    ExperimentState& own = known.experiments[e];
    if (own.ensemble.sweeps > own.longer.sweeps)
      own.longer = {std::move(own.ensemble.series), own.ensemble.sweeps, {}, {}, {}};
    if (!added.fresh || own.longer.sweeps <= ensembles[e].sweeps) own.longer = {};
    own.ensemble = std::move(ensembles[e]);
  }
  known.current = static_cast<int>(known.records.size()) - 1;
  if (known.best < 0 || added.fresh || !keeps_lowest_psi ||
      known.result().particles() != added.particles() ||
      added.misfit.psi.value < known.result().misfit.psi.value)
    known.best = known.current;
}

ExperimentState in_other_box(const ExperimentState& own, const Box& from, const Box& to,
                             const Potentials& candidate) {
  const int particles = to.comparison.state.particles;
  // The same number of moves gives the same precision.
  return {particles,
          std::max(own.ensemble.sweeps * own.particles / particles, to.shortest_run(candidate)),
          {},
          {},
          {transfer_jacobian(from, own.slopes.jacobian, to), own.slopes.probed, {}}};
}

}  // namespace

void Driver::iterate(InversionState& state) {
  const double begun = thread_seconds();
  const Problem& problem = problems_[state.particles()];
  const std::unique_ptr<Optimizer> optimizer = make_optimizer(problem, state);
  Simulator simulator(executor_, {study_.settings.seed, state.stages.size(), state.records.size()},
                      state.chains, state.effort, study_.settings.save_interval);
  const bool is_final = state.phase == Phase::confirmation;
  if (is_final) state.candidate = without_needless_walls(study_, state.candidate);

  // Simulate the candidate in every state.
  std::vector<Ensemble> ensembles =
      simulator.run_chains(optimizer->prepared(candidate_requests(problem, state)));
  // Compare its g₂ and S with the target, and accept it or take the step back.
  Record record =
      judged(make_record(problem, state, ensembles), study_.grids, state, ensembles, *optimizer);
  add_record(std::move(record), std::move(ensembles), optimizer->keeps_lowest_psi(), state);
  // Measure the gradient, re-select the basis and step, or end.
  follow(decide(state, *optimizer, simulator), state);

  state.final_simulations += is_final ? 1 : 0;
  state.chains = chains();
  state.effort.add_master(thread_seconds() - begun, simulator.waiting_seconds());
}

Transition Driver::decide(const InversionState& state, Optimizer& optimizer, Simulator& simulator) {
  const Problem& problem = problems_[state.particles()];
  if (state.best < 0) return after_failed_start(problem, state);
  if (state.current < 0) return after_failed_final_boxes(state);
  if (state.records.back().is_relapse()) return retreat(study_.grids, state);
  if (state.records.back().fresh) {
    if (std::optional<Transition> end = conclusion(problem, state, optimizer, simulator))
      return std::move(*end);
  }
  Proposal next =
      must_end(problem, state) ? early_end(problem, state) : optimizer.propose(simulator);
  const bool is_settled = next.verdict == Status::converged || next.verdict == Status::stalled;
  if (is_settled && state.particles() != problems_.final_particles())
    return into_final_boxes(std::move(next), state.particles(), problems_.final_particles());
  return transition_to(std::move(next));
}

void Driver::follow(Transition transition, InversionState& state) {
  Proposal& next = transition.next;
  state.phase = transition.phase;
  state.verdict = next.verdict;
  state.candidate = std::move(next.potentials);
  for (std::size_t e = 0; e < next.sweeps.size(); ++e) state.experiments[e].sweeps = next.sweeps[e];
  if (next.band.size() > 0) state.band = std::move(next.band);
  for (std::string& reason : next.stages)
    state.stages.push_back({static_cast<int>(state.records.size()),
                            label(study_.settings.channels, state.candidate), std::move(reason)});
  if (transition.is_jump) state.memory.secants.clear();
  if (transition.particles.empty()) return;

  const Problem& before = problems_[state.particles()];
  for (std::size_t e = 0; ExperimentState & own : state.experiments) {
    own = in_other_box(own, before.boxes[e], problems_[transition.particles].boxes[e],
                       state.candidate);
    ++e;
  }
  state.memory.point = {};
  state.current = state.phase == Phase::start ? -1 : state.best;
}

InversionState Driver::start() {
  const double begun = thread_seconds();
  InversionState state;
  state.budget = study_.settings.budget;
  state.chains = chains();
  for (const int particles : problems_.first_particles())
    state.experiments.emplace_back().particles = particles;
  Simulator simulator(executor_, {}, state.chains, state.effort, study_.settings.save_interval);
  follow({Phase::start,
          make_optimizer(problems_[state.particles()], state)->start(simulator.fit_runner())},
         state);
  state.effort.add_master(thread_seconds() - begun, simulator.waiting_seconds());
  return state;
}

int Driver::chains() const {
  return study_.settings.chains > 0 ? study_.settings.chains : executor_.workers();
}

}  // namespace pairinv
