#include "inversion/loop/transitions.h"

#include <fmt/ranges.h>
#include <algorithm>

#include "inversion/optimizers/run_length.h"
#include "study/first_potential.h"

namespace pairinv {
namespace {

/// A datum is met within so many errors: the fitted run and the final one each have their own.
constexpr double met_within = 4;
/// By then a start has a tenth of its energies left, so the fault lies elsewhere.
constexpr long most_starts = 8;
/// A table that left the fluid keeps this share of its attraction.
constexpr double table_weakening = 0.6;
/// In kT. A potential that is closer to one that left the fluid would only do so a little later.
constexpr double least_retreat = 0.05;

bool is_out_of_budget(const InversionState& state) {
  return state.iterations() >= state.budget.max_iterations ||
         (state.budget.max_cpu_seconds > 0 &&
          state.effort.cpu_seconds() >= state.budget.max_cpu_seconds);
}

bool meets_thermodynamics(const Problem& problem, const Record& record) {
  return thermodynamic_deviation(problem, record) < met_within;
}

bool meets_tolerance(const Problem& problem, const InversionState& state) {
  return state.accepted().misfit.psi.value < state.budget.tolerance &&
         meets_thermodynamics(problem, state.accepted());
}

/// The last potential that was accepted in these boxes, and differs clearly from all that relapsed.
std::optional<Potentials> earlier_fluid(const PotentialGrid& grids, const Knowledge& known) {
  for (int i = known.current; i >= 0; --i) {
    const Record& record = known.records[i];
    const auto is_near_relapse = [&](const Record& other) {
      return other.is_relapse() &&
             grids.extent(grids.of(other.potentials) - grids.of(record.potentials)) < least_retreat;
    };
    if (record.is_accepted() && record.particles() == known.particles() &&
        std::ranges::none_of(known.records, is_near_relapse))
      return record.potentials;
  }
  return std::nullopt;
}

}  // namespace

Transition transition_to(Proposal proposal) {
  return {proposal.verdict == Status::running ? Phase::descent : Phase::confirmation,
          std::move(proposal)};
}

Transition after_failed_start(const Problem& problem, const InversionState& state) {
  const long failures = state.runs_in_boxes();
  if (failures >= most_starts) {
    throw std::runtime_error(fmt::format(
        "the system {} under every starting potential that was tried; check the density "
        "and the fixed parameters",
        state.records.back().remark));
  }
  Potentials weaker = state.candidate;
  if (Term* table = weaker[0].find(Form::table);
      table != nullptr && problem.study.settings.method != MethodName::bfgs) {
    for (double& value : table->values) value *= value < 0 ? table_weakening : 1;
  } else {
    weaker = weakened_start(problem, weaker, failures);
  }
  return {Phase::start, {weaker}};
}

Transition after_failed_final_boxes(const InversionState& state) {
  if (!state.records.back().is_relapse()) return {Phase::start, {state.candidate}};
  return {Phase::confirmation,
          {state.result().potentials,
           {},
           Status::stalled,
           {"the larger box leaves the fluid; back to the small one"}},
          state.result().particles(),
          true};
}

Transition retreat(const PotentialGrid& grids, const InversionState& state) {
  const Status verdict = is_out_of_budget(state) ? Status::out_of_budget : Status::stalled;
  if (const std::optional<Potentials> earlier = earlier_fluid(grids, state))
    return {Phase::confirmation,
            {*earlier, {}, verdict, {"back to a potential that stayed fluid"}},
            {},
            true};
  if (state.experiments.front().ensemble.sweeps == 0)
    throw std::runtime_error("every potential that fits leaves the fluid; check the density");
  return {Phase::finished, {state.candidate, {}, verdict}};
}

Transition into_final_boxes(Proposal settled, const std::vector<int>& before,
                            const std::vector<int>& after) {
  settled.verdict = Status::running;
  settled.stages.push_back(fmt::format("converged with {} particles; going on with {}",
                                       fmt::join(before, ", "), fmt::join(after, ", ")));
  return {Phase::start, std::move(settled), after, true};
}

bool must_end(const Problem& problem, const InversionState& state) {
  return meets_tolerance(problem, state) || is_out_of_budget(state);
}

Proposal early_end(const Problem& problem, const InversionState& state) {
  if (meets_tolerance(problem, state)) return {state.potentials(), {}, Status::converged};
  Proposal last{state.result().potentials, {}, Status::out_of_budget};
  for (std::size_t e = 0; state.budget.max_cpu_seconds == 0 && e < state.experiments.size(); ++e)
    last.sweeps.push_back(
        reporting_length(run_facts(problem, state, state.chains, e), state.budget));
  return last;
}

std::optional<Transition> conclusion(const Problem& problem, const InversionState& state,
                                     Optimizer& optimizer, Simulator& simulator) {
  const bool may_go_on = !must_end(problem, state) && !state.has_retreated();
  if (std::optional<Proposal> next = may_go_on ? optimizer.reopen(simulator) : std::nullopt)
    return transition_to(std::move(*next));
  // A tolerance that a lucky run met, and the fresh one missed, is not met.
  const bool is_met = meets_tolerance(problem, state);
  const bool was_lucky =
      state.budget.tolerance > 0 && state.verdict == Status::converged && !is_met;
  if (was_lucky && may_go_on) return std::nullopt;
  const Status verdict = was_lucky
                             ? Status::out_of_budget
                             : deserved(problem, state, is_met ? Status::converged : state.verdict);
  return Transition{Phase::finished, {state.candidate, {}, verdict}};
}

Status deserved(const Problem& problem, const InversionState& state, Status verdict) {
  if (verdict != Status::converged) return verdict;
  const bool misses = !meets_tolerance(problem, state) && has_gross_misfit(state.result());
  return misses || !meets_thermodynamics(problem, state.accepted()) ? Status::stalled : verdict;
}

}  // namespace pairinv
