#include "inversion/loop/evaluation.h"

#include <algorithm>
#include <cmath>

#include "measure/slow_waves.h"
#include "runs/health.h"
#include "sampling/moves/large_box.h"

namespace pairinv {
namespace {

/// From a lattice a chain may need this many sweeps to melt. That is done by at most so many.
constexpr long melting_sweeps = 1500;
constexpr long most_melting_chains = 4;
/// After a step a chain relaxes for so many correlation times, or at least for so many sweeps, and
/// may go on for a tenth of its length if it still drifts.
constexpr double step_relaxation_times = 4;
constexpr double least_step_equilibration = 100;
constexpr long drift_allowance_divisor = 10;
/// A run has no more chains than can each sample this many times as long as they equilibrate, so
/// its work does not grow with the ranks. With a factor of 1 in short runs, whole inversions on 127
/// chains measured slower.
constexpr long sampling_over_equilibration = 3;
/// A chain with collective moves, or whose energy relaxes within so many of the usual intervals, is
/// measured twice as often. Most of its noise is then that of single samples.
constexpr double quick_relaxation = 2;
/// Beyond so many, slow waves make the noise of Ψ and 𝓔, and a final run measures less often.
constexpr double slow_relaxation = 10;
constexpr int slow_interval_factor = 3;
/// A converged potential gets so many first runs in the final boxes, each with a longer start.
constexpr long most_final_starts = 3;

ChainsRequest request_for(const Box& box, const InversionState& state, const ExperimentState& own) {
  SimulationTask task = box.task(state.candidate);
  const long shortest = box.shortest_run(state.candidate);
  long most_chains = most_melting_chains;
  if (own.ensemble.chains.empty()) {
    const long melting = std::max(shortest, melting_sweeps);
    task.equilibration_limit = std::max(melting, sweeps_for_long_waves(task));
    // A converged potential that failed here may only have needed longer.
    if (state.best >= 0) task.equilibration = state.runs_in_boxes() * melting;
  } else {
    task.equilibration =
        std::min(std::lround(std::max(step_relaxation_times * own.ensemble.relaxation(),
                                      least_step_equilibration)),
                 2 * shortest);
    const int usual = CostModel(task).sample_interval();
    const double time = own.ensemble.diagnostics.energy_time;
    if (own.ensemble.chains.front().collective_share > 0 || time < quick_relaxation * usual) {
      task.sample_interval = std::max(usual / 2, 2);
    } else if (state.phase == Phase::confirmation && time > slow_relaxation * usual) {
      task.sample_interval = slow_interval_factor * usual;
    }
    most_chains = own.sweeps / (sampling_over_equilibration * task.equilibration);
  }
  const int chains = mergeable_chains(std::clamp<long>(most_chains, 1, state.chains));
  task.sweeps = own.sweeps / chains;
  task.equilibration_limit = std::max(
      {task.equilibration_limit, task.equilibration, task.sweeps / drift_allowance_divisor});
  task.equilibration = std::max(task.equilibration, box.study.settings.equilibration);
  return {task, own.ensemble.chains, chains};
}

}  // namespace

Potentials without_needless_walls(const Study& study, Potentials potentials) {
  for (const int c : study.grids.fitted()) {
    if (study.settings.channels.is_radial(c))
      potentials[c] = without_needless_wall(potentials[c], study.grids[c].thermal_energy());
  }
  return potentials;
}

std::vector<ChainsRequest> candidate_requests(const Problem& problem, const InversionState& state) {
  std::vector<ChainsRequest> requests(problem.boxes.size());
  for (std::size_t e = 0; e < requests.size(); ++e)
    requests[e] = request_for(problem.boxes[e], state, state.experiments[e]);
  return requests;
}

Record make_record(const Problem& problem, const InversionState& state,
                   const std::vector<Ensemble>& ensembles) {
  Record record;
  record.stage = static_cast<int>(state.stages.size()) - 1;
  record.potentials = state.candidate;
  record.effort = state.effort;
  double weights = 0;
  for (const Box& box : problem.boxes) weights += box.experiment.weight;
  for (std::size_t e = 0; e < ensembles.size(); ++e) {
    const Box& box = problem.boxes[e];
    const BlockSeries& series = ensembles[e].series;
    record.evaluations.push_back(
        {box.comparison.state.particles, ensembles[e].sweeps, box.objective(series), series.mean(),
         standard_errors(box.comparison.state, box.comparison.plan, series),
         ensembles[e].diagnostics});
    record.misfit.add(record.evaluations.back().misfit, box.experiment.weight / weights);
    const Fate fate = fate_of(box.comparison, series.mean(), ensembles[e].diagnostics);
    if (fate == Fate::fluid || !record.is_accepted()) continue;
    record.judgement = Judgement::left_fluid;
    record.remark = fate_name(fate);
    if (!box.experiment.name.empty()) record.remark += " at " + box.experiment.name;
  }
  return record;
}

Record judged(Record record, const PotentialGrid& grids, const InversionState& state,
              const std::vector<Ensemble>& ensembles, Optimizer& optimizer) {
  const bool is_start = state.phase == Phase::start;
  // A potential that was accepted before is only being measured again.
  const bool is_repeat =
      is_start ? state.best >= 0 && state.runs_in_boxes() + 1 >= most_final_starts
               : state.verdict == Status::out_of_budget || state.records.back().is_relapse() ||
                     grids.of(state.candidate) == grids.of(state.potentials());
  if (is_repeat && !record.is_accepted()) {
    record.judgement = Judgement::relapsed;
    record.remark += " after all";
  } else if (record.is_accepted() && !is_start && !is_repeat &&
             !optimizer.accept(record, ensembles)) {
    record.judgement = Judgement::worse;
    record.remark = "did worse";
  }
  record.fresh = record.is_accepted() && state.phase == Phase::confirmation;
  return record;
}

}  // namespace pairinv
