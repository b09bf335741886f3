#include "io/results/results.h"

#include <fmt/format.h>
#include <algorithm>

#include "inversion/runs/forward.h"
#include "io/input/potential_section.h"
#include "io/results/maps.h"
#include "io/results/result_tables.h"
#include "kernels/kernels.h"
#include "model/ewald.h"

namespace pairinv {
namespace {

void append(std::vector<ResultTable>& tables, std::vector<ResultTable> more) {
  std::ranges::move(more, std::back_inserter(tables));
}

std::string formula(const Input& input, const Potentials& potentials) {
  return potential_to_yaml(input.settings.channels, input.settings.state.dimension, potentials);
}

void add_state(Summary& summary, const Input& input, const StatePoint& state) {
  summary.insert(summary.end(), {{"dimension", long{state.dimension}},
                                 {"density", state.density},
                                 {"temperature", input.temperature},
                                 {"thermal_energy", state.thermal_energy},
                                 {"particles", long{state.particles}},
                                 {"length_unit", input.units.length_label()},
                                 {"energy_unit", input.units.energy_label()}});
  if (!input.symmetry.empty()) summary.emplace_back("symmetry", input.symmetry);
  if (const Matrix& shape = input.settings.channels.shape; shape.size() > 0) {
    const Vector axes = eigensystem(shape).values;
    summary.emplace_back("aspect_ratio", axes.maxCoeff() / axes.minCoeff());
  }
}

void add_misfit(Summary& summary, const Misfit& misfit) {
  summary.insert(summary.end(), {{"psi", misfit.psi.value},
                                 {"psi_noise_floor", misfit.psi.floor()},
                                 {"d_g2", misfit.d_g2.value},
                                 {"d_g2_noise_floor", misfit.d_g2.floor()},
                                 {"d_s", misfit.d_s.value},
                                 {"d_s_noise_floor", misfit.d_s.floor()},
                                 {"l2_error", misfit.l2_error()},
                                 {"l2_error_noise_floor", misfit.l2_noise_floor()}});
}

void add_effort(Summary& summary, const Effort& effort, const JobReport& job) {
  summary.insert(summary.end(),
                 {{"sweeps", effort.sweeps},
                  {"cpu_seconds", effort.cpu_seconds()},
                  {"ns_per_move", 1e9 * effort.move_seconds / std::max(effort.moves, 1.0)},
                  {"wall_seconds", job.wall_seconds},
                  {"ranks", long{job.ranks}},
                  {"busy_fraction", job.busy_fraction},
                  {"simd", std::string(kernels().name)}});
}

void add_thermodynamics(Summary& summary, const Input& input, const SimulationTask& task,
                        const Vector& mean, const Vector& error, const Diagnostics& diagnostics) {
  const MeasurementPlan& plan = task.plan;
  const TailCorrection tail = tail_correction(task);
  summary.insert(summary.end(), {{"energy_per_particle", mean[plan.energy_row()]},
                                 {"energy_per_particle_error", error[plan.energy_row()]},
                                 {"pressure", mean[plan.pressure_row()]},
                                 {"pressure_error", error[plan.pressure_row()]},
                                 {"pressure_impulse", mean[plan.impulse_row()]},
                                 {"energy_tail", tail.energy_per_particle},
                                 {"pressure_tail", tail.pressure},
                                 {"acceptance", diagnostics.acceptance},
                                 {"equilibrated", diagnostics.equilibrated},
                                 {"equilibration_sweeps", diagnostics.equilibration_sweeps},
                                 {"energy_correlation_sweeps", diagnostics.energy_time},
                                 {"density_correlation_sweeps", diagnostics.density_time}});
  if (!input.units.reduced() && task.state.dimension == 3) {
    summary.emplace_back("pressure_bar", mean[plan.pressure_row()] * input.units.bars());
  }
  if (const Term* term = task.potentials[0].find(Form::long_range)) {
    const LongRangeTail long_range(task.state.dimension, (*term)["alpha"].value);
    summary.emplace_back("one_body_energy",
                         (*term)["epsilon"].value * long_range.background_energy(task.state));
  }
}

/// Each Ψ counts above its own noise floor, because the two runs differ in length.
void add_pressure_cost(Summary& summary, const PressureTarget& target,
                       const InversionState& state) {
  summary.emplace_back("target_pressure", target.value);
  if (!state.matches_pressure()) return;
  const Distance& free = state.history[state.before_pressure].misfit.psi;
  const Distance& bound = state.history[state.best].misfit.psi;
  summary.insert(summary.end(), {{"psi_without_pressure", free.value},
                                 {"pressure_cost_psi",
                                  bound.value - bound.floor() - (free.value - free.floor())}});
}

/// `target` may be empty.
void add_maps(Results& results, const Units& units, const SimulationTask& task, const Vector& mean,
              const Vector& error, const Vector& target) {
  const Channels& channels = task.plan.channels;
  for (int pair = 0; channels.is_anisotropic() && pair < channels.pairs(); ++pair) {
    append(results.tables,
           map_tables(channels.pair_name(pair), units.length_label(),
                      sum_harmonics(task.state, task.plan, pair, mean, error),
                      target.size() > 0 ? sum_harmonics(task.state, task.plan, pair, target, error)
                                        : GridTarget()));
    results.tables.push_back(potential_map(units, task.state, channels, task.potentials, pair));
  }
}

IterationResult iteration_result(const Input& input, const Problem& problem, const Record& record) {
  const Comparison& comparison = problem.comparison;
  IterationResult result{{{"stage", long{record.stage}},
                          {"particles", long{record.particles}},
                          {"sampled_sweeps", record.sweeps},
                          {"sweeps", record.effort.sweeps},
                          {"cpu_seconds", record.effort.cpu_seconds()},
                          {"accepted", record.accepted},
                          {"fresh", record.fresh},
                          {"remark", record.remark}},
                         formula(input, record.potentials),
                         statistics_tables(input.units, comparison.state, comparison.plan,
                                           record.mean, record.error, comparison.target)};
  add_misfit(result.summary, record.misfit);
  const Channels& channels = comparison.plan.channels;
  for (const int c : problem.setup.grids.fitted()) {
    const Vector& r = problem.setup.grids[c].radii();
    result.tables.push_back(
        {"",
         suffixed("potential", channels.name(c)),
         "",
         {{"r", "", r}, {"v", "", r.unaryExpr(channel_function(channels, record.potentials, c))}}});
  }
  return result;
}

}  // namespace

const char* status_name(Status status) {
  constexpr std::array names{"running", "converged", "stalled", "budget_exhausted"};
  return names.at(static_cast<std::size_t>(status));
}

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
  for (int pair = 0; pair < std::ssize(measured.maps); ++pair)
    append(results.tables,
           map_tables(measured.channels.pair_name(pair), unit, measured.maps[pair]));
  return results;
}

Results inversion_results(const Input& input, Problems& problems, const InversionState& state,
                          const JobReport& job) {
  const Record* best = state.best >= 0 ? &state.history[state.best] : nullptr;
  const Problem& problem = problems.in_box(best != nullptr ? best->particles : state.particles);
  Results results;
  results.state = problem.comparison.state;
  const Potentials& potentials = best != nullptr ? best->potentials : state.candidate;
  results.potential = formula(input, potentials);
  results.channels = input.settings.channels;
  results.stages = state.stages;
  if (!state.trial.chains.empty() && state.particles == results.state.particles)
    results.configuration = state.trial.chains.front().positions;
  Summary& summary = results.summary;
  summary = {{"status", job.status}, {"iterations", long{state.iterations()}}};
  if (best != nullptr) {
    add_misfit(summary, best->misfit);
    summary.insert(summary.end(), {{"objective_bin_width", problem.objective.bin_width()},
                                   {"objective_r_max", problem.objective.largest_distance()},
                                   {"objective_k_max", problem.objective.largest_wavenumber()},
                                   {"fresh_simulation", best->fresh}});
    add_thermodynamics(summary, input, problem.task(potentials), best->mean, best->error,
                       best->diagnostics);
    if (input.settings.pressure) add_pressure_cost(summary, *input.settings.pressure, state);
    results.tables = statistics_tables(input.units, results.state, problem.comparison.plan,
                                       best->mean, best->error, problem.comparison.target);
    // Maps are large, and the workers would wait for them.
    if (job.status != "running")
      add_maps(results, input.units, problem.task(potentials), best->mean, best->error,
               problem.comparison.target);
  }
  add_effort(summary, state.effort, job);
  add_state(summary, input, results.state);
  summary.emplace_back("tail", describe(problem.setup.analysis.tail, results.state.dimension));
  append(results.tables,
         potential_tables(input.units, results.state, results.channels, potentials, [&](int c) {
           return band_function(problem.setup, state.band, potentials, c);
         }));
  append(results.tables,
         theory_tables(input.units, problem.setup,
                       state.history.empty() ? state.candidate : state.history.front().potentials));
  for (const Record& record : state.history)
    results.iterations.push_back(
        iteration_result(input, problems.in_box(record.particles), record));
  return results;
}

Results simulation_results(const Input& input, const Ensemble& trial, const Effort& effort,
                           const JobReport& job) {
  const SimulationTask task = forward_task(input.settings);
  Results results;
  results.state = task.state;
  results.potential = formula(input, task.potentials);
  results.channels = task.plan.channels;
  if (!trial.chains.empty()) results.configuration = trial.chains.front().positions;
  results.summary = {{"status", job.status}, {"sampled_sweeps", trial.sweeps}};
  if (trial.series.blocks.size() > 0) {
    const Vector mean = trial.series.mean();
    const Vector error = trial.series.variance_of_mean().cwiseSqrt();
    if (task.process == Process::equilibrium)
      add_thermodynamics(results.summary, input, task, mean, error, trial.diagnostics);
    results.tables = statistics_tables(input.units, task.state, task.plan, mean, error, {});
    add_maps(results, input.units, task, mean, error, {});
  }
  add_effort(results.summary, effort, job);
  add_state(results.summary, input, task.state);
  append(results.tables,
         potential_tables(input.units, task.state, results.channels, task.potentials,
                          [](int) { return [](double) { return 0.0; }; }));
  return results;
}

Results guess_results(const Input& input, const Problem& problem, const Potentials& first) {
  Results results;
  results.state = problem.comparison.state;
  results.potential = formula(input, first);
  results.channels = input.settings.channels;
  add_state(results.summary, input, results.state);
  const Analysis& analysis = problem.setup.analysis;
  results.summary.insert(results.summary.end(),
                         {{"tail", describe(analysis.tail, results.state.dimension)},
                          {"s_at_zero", analysis.tail.s_at_zero},
                          {"hard_core", analysis.short_distance.hard_core}});
  results.tables = theory_tables(input.units, problem.setup, first);
  for (int c = 0; c < results.channels.size(); ++c)
    results.tables[c].file = suffixed("hnc", results.channels.name(c)) + ".dat";
  return results;
}

}  // namespace pairinv
