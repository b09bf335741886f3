#include "io/results/results.h"

#include <algorithm>
#include <string>
#include <vector>

#include "io/input/potential_section.h"
#include "io/results/assessment_results.h"
#include "io/results/bonded_tables.h"
#include "io/results/higher_order_tables.h"
#include "io/results/maps.h"
#include "io/results/result_tables.h"
#include "io/results/summary.h"
#include "io/results/total_tables.h"
#include "measure/slow_waves.h"
#include "runs/forward.h"

namespace pairinv {
namespace {

void append(std::vector<ResultTable>& tables, std::vector<ResultTable> more) {
  std::ranges::move(more, std::back_inserter(tables));
}

std::string formula(const CheckedInput& input, const Potentials& potentials) {
  return potential_to_yaml(input.settings.channels, input.settings.dimension(), potentials);
}

Results results_of(const CheckedInput& input, const Potentials& potentials) {
  Results results;
  results.potential = formula(input, potentials);
  results.channels = input.settings.channels;
  return results;
}

StateResults state_results(const ExperimentSettings& experiment, const StatePoint& box) {
  return {experiment.name,   state_summary(experiment, box), {}, experiment.channels, box,
          experiment.targets};
}

/// `target` may be empty.
std::vector<ResultTable> statistics_maps(const Units& units, const SimulationTask& task,
                                         const Vector& mean, const Vector& error,
                                         const Vector& target) {
  const Channels& channels = task.plan.channels;
  std::vector<ResultTable> tables;
  for (int pair = 0; channels.is_anisotropic() && pair < channels.pairs(); ++pair) {
    append(tables,
           map_tables(channels.pair_name(pair), units.length_label(),
                      sum_harmonics(task.state, task.plan, pair, mean, error),
                      target.size() > 0 ? sum_harmonics(task.state, task.plan, pair, target, error)
                                        : GridTarget()));
  }
  return tables;
}

void add_potential_maps(Results& results, const Units& units, const StatePoint& state,
                        const Potentials& potentials) {
  for (int pair = 0; results.channels.is_anisotropic() && pair < results.channels.pairs(); ++pair)
    results.tables.push_back(potential_map(units, state, results.channels, potentials, pair));
}

std::vector<ResultTable> compared_tables(const Units& units, const Box& box,
                                         const Evaluation& found) {
  const Comparison& comparison = box.comparison;
  std::vector<ResultTable> tables = statistics_tables(
      units, comparison.state, comparison.plan, found.mean, found.error,
      comparison.has_partials ? comparison.target : Vector::Constant(found.mean.size(), unset));
  for (std::size_t t = 0; comparison.splits_rows && t < tables.size(); t += 2)
    join_split_rows(comparison, tables[t]);
  // Theory gives the S of molecules too roughly to be shown as a target.
  for (std::size_t t = 1; comparison.plan.channels.has_molecules() && t < tables.size(); t += 2)
    tables[t].columns.back().values.setConstant(unset);
  append(tables,
         distribution_tables(units, comparison.plan, found.mean, found.error, comparison.target));
  return tables;
}

/// With one state, its misfit is that of the study.
Summary own_misfit(const Box& box, const Evaluation& found) {
  return box.experiment.name.empty() ? Summary() : misfit_summary(found.misfit);
}

IterationResult iteration_result(const CheckedInput& input, const Problem& problem,
                                 const Record& record) {
  IterationResult result{{{"stage", long{record.stage}},
                          {"sweeps", record.effort.sweeps},
                          {"cpu_seconds", record.effort.cpu_seconds()},
                          {"accepted", record.is_accepted()},
                          {"fresh", record.fresh},
                          {"remark", record.remark}},
                         formula(input, record.potentials)};
  result.summary += misfit_summary(record.misfit);
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    const Box& box = problem.boxes[e];
    const Evaluation& found = record.evaluations[e];
    result.states.push_back(
        {box.experiment.name, own_misfit(box, found), compared_tables(input.units, box, found)});
    result.states.back().summary +=
        {{"particles", long{found.particles}}, {"sampled_sweeps", found.sweeps}};
  }
  const Channels& channels = input.settings.channels;
  for (const int c : problem.study.grids.fitted()) {
    const Vector& r = problem.study.grids[c].radii();
    result.tables.push_back(
        {"",
         suffixed("potential", channels.name(c)),
         "",
         {argument_column(input.units, channels, c, r),
          {"v", "", r.unaryExpr(channel_function(channels, record.potentials, c))}}});
  }
  return result;
}

void add_evaluation(StateResults& results, const Units& units, const Box& box,
                    const Potentials& potentials, const Evaluation& found, bool with_maps) {
  const SimulationTask task = box.task(potentials);
  results.summary += own_misfit(box, found);
  results.summary += {{"objective_bin_width", box.objective.bin_width()},
                      {"objective_r_max", box.objective.largest_distance()},
                      {"objective_k_max", box.objective.largest_wavenumber()}};
  results.summary += thermodynamic_summary(units, task, found.mean, found.error, found.diagnostics);
  results.summary += data_summary(units, box, found);
  std::vector<ResultTable> tables = compared_tables(units, box, found);
  const Comparison& comparison = box.comparison;
  for (int c = 0; comparison.blur.size() > 0 && c < comparison.plan.channels.size(); ++c)
    tables[2 * c].columns.push_back(
        {"blurred", "",
         Vector(comparison.blur * found.mean)
             .segment(comparison.plan.bin_row(0, c), comparison.plan.bins)});
  append(results.tables, std::move(tables));
  if (with_maps)
    append(results.tables,
           statistics_maps(units, task, found.mean, found.error, box.comparison.target));
}

}  // namespace

Results measurement_results(const TrajectoryStatistics& measured) {
  Results results;
  const std::string unit = measured.length_unit.empty() ? "input" : measured.length_unit;
  results.summary = {{"status", "done"},
                     {"frames", measured.frames},
                     {"dimension", long{measured.state.dimension}},
                     {"density", measured.state.density},
                     {"particles", long{measured.state.particles}},
                     {"length_unit", unit}};
  results.tables = statistics_tables(unit, measured.state, measured.channels, measured.targets);
  results.channels = measured.channels;
  for (ResultTable& table : results.tables) {
    if (!measured.is_open) break;
    table.comment =
        fmt::format("d = {}, density = {:.10g}; from an open window; {}", measured.state.dimension,
                    measured.state.density,
                    table.group.starts_with("g2") ? "r is the bin centre" : "the transform of g2");
  }
  if (measured.higher_order)
    append(results.tables, higher_order_tables(unit, *measured.higher_order));
  for (int pair = 0; pair < std::ssize(measured.maps); ++pair)
    append(results.tables,
           map_tables(measured.channels.pair_name(pair), unit, measured.maps[pair]));
  return results;
}

Results inversion_results(const CheckedInput& input, Problems& problems,
                          const InversionState& state, const JobReport& job,
                          const Assessment* assessment) {
  const Study& study = problems.study;
  const Record* best = state.best >= 0 ? &state.result() : nullptr;
  const Problem& problem = problems[best != nullptr ? best->particles() : state.particles()];
  const Potentials& potentials = best != nullptr ? best->potentials : state.candidate;
  const Potentials& first =
      state.records.empty() ? state.candidate : state.records.front().potentials;
  // Maps are large, and the workers would wait for them.
  const bool with_maps = best != nullptr && job.status != Status::running;

  Results results = results_of(input, potentials);
  results.stages = state.stages;
  results.warnings = study.warnings();
  results.summary = {{"status", status_name(job.status)},
                     {"iterations", long{state.iterations()}},
                     {"bfgs_updates", state.memory.bfgs_updates},
                     {"final_simulations", state.final_simulations}};
  if (best != nullptr) {
    results.summary += misfit_summary(best->misfit);
    results.summary.emplace_back("fresh_simulation", best->fresh);
  }
  results.summary += effort_summary(state.effort, job);
  results.summary += system_summary(input);
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    const Box& box = problem.boxes[e];
    StateResults& own =
        results.states.emplace_back(state_results(box.experiment, box.comparison.state));
    own.summary.emplace_back("tail", describe_tail(box.experiment.reference));
    own.tables = theory_tables(input.units, study, box.experiment, first);
    if (best != nullptr)
      add_evaluation(own, input.units, box, potentials, best->evaluations[e], with_maps);
    const ExperimentState& now = state.experiments[e];
    own.summary += total_summary(box.experiment);
    if (best != nullptr)
      append(own.tables,
             total_tables(input.units, box, best->evaluations[e].mean,
                          state.best == state.current ? now.ensemble.series : BlockSeries()));
    if (!now.ensemble.chains.empty() && now.particles == own.state.particles)
      own.configuration = now.ensemble.chains.front().positions;
  }

  // Its pairs go furthest into the wall.
  const StatePoint hottest = std::ranges::max(results.states, {}, [](const StateResults& one) {
                               return one.state.thermal_energy;
                             }).state;
  const Vector& band = assessment != nullptr ? assessment->budget.bands : state.band;
  results.tables = potential_tables(input.units, input.settings, hottest, potentials, [&](int c) {
    return band_function(study, band, potentials, c);
  });
  append(results.tables, band_tables(input.units, study, band, potentials));
  if (assessment != nullptr) {
    results.formula = formula(input, assessment->formulas);
    add_assessment(results, input.units, problems[state.particles()], state, *assessment);
  }
  // These tables are often copied out of their folder.
  for (ResultTable& table : results.tables)
    table.comment += results.verdict ? fmt::format("; verdict: {}", verdict_name(*results.verdict))
                                     : "; no verdict, the run is not finished";
  if (with_maps) add_potential_maps(results, input.units, hottest, potentials);
  for (const Record& record : state.records)
    results.iterations.push_back(iteration_result(input, problems[record.particles()], record));
  return results;
}

Results simulation_results(const CheckedInput& input, const Ensemble& ensemble,
                           const Effort& effort, const JobReport& job) {
  const SimulationTask task = forward_task(input.settings);
  Results results = results_of(input, task.potentials);
  results.summary = {{"status", status_name(job.status)}, {"sampled_sweeps", ensemble.sweeps}};
  results.summary += effort_summary(effort, job);
  results.summary += system_summary(input);
  results.tables = potential_tables(input.units, input.settings, task.state, task.potentials,
                                    [](int) { return [](double) { return 0.0; }; });
  StateResults& own =
      results.states.emplace_back(state_results(input.settings.experiments.front(), task.state));
  own.channels = task.plan.channels;
  if (!ensemble.chains.empty()) own.configuration = ensemble.chains.front().positions;
  if (ensemble.series.blocks.size() == 0) return results;
  results.warnings = simulation_warnings(task, ensemble);
  const Vector mean = ensemble.series.mean();
  const Vector error = standard_errors(task.state, task.plan, ensemble.series);
  if (task.process == Process::equilibrium)
    own.summary += thermodynamic_summary(input.units, task, mean, error, ensemble.diagnostics);
  own.tables = statistics_tables(input.units, task.state, task.plan, mean, error, {});
  append(own.tables, distribution_tables(input.units, task.plan, mean, error, {}));
  append(own.tables, statistics_maps(input.units, task, mean, error, {}));
  add_potential_maps(results, input.units, task.state, task.potentials);
  return results;
}

Results guess_results(const CheckedInput& input, const Problem& problem, const Potentials& first) {
  Results results = results_of(input, first);
  results.summary = system_summary(input);
  results.warnings = problem.study.warnings();
  for (const Box& box : problem.boxes) {
    const ReferenceStructure& reference = box.experiment.reference;
    StateResults& own =
        results.states.emplace_back(state_results(box.experiment, box.comparison.state));
    own.summary += {{"tail", describe_tail(reference)},
                    {"s_at_zero", reference.tail.s_at_zero},
                    {"hard_core", reference.short_distance.hard_core}};
    own.summary += total_summary(box.experiment);
    own.tables = theory_tables(input.units, problem.study, box.experiment, first);
    for (int c = 0; c < own.channels.size(); ++c)
      own.tables[c].file = suffixed("hnc", own.channels.name(c)) + ".dat";
    const Comparison& given = box.comparison;
    own.summary += size_summary(own.channels.topology, box.experiment.sizes, "target_");
    append(own.tables, distribution_tables(input.units, given.plan, given.target,
                                           given.target_variance.cwiseSqrt(), given.target));
  }
  return results;
}

}  // namespace pairinv
