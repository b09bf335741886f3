#include "io/results.h"

#include <fmt/format.h>

#include <algorithm>

#include "inversion/forward.h"
#include "potential/ewald.h"
#include "sampling/kernels.h"

namespace pairinv {
namespace {

/// From high in the wall, or the origin, to the cutoff, or across the box for a long-ranged tail.
Vector output_radii(const Potential& potential, const StatePoint& state) {
  const RadialFunction energy = potential_function(potential);
  const double core = potential.core_diameter();
  double end = std::max(potential.cutoff, 1.5 * core);
  if (potential.find(Form::long_range) != nullptr)
    end = std::max({end, state.box_length() / 2, 4 * state.spacing()});
  if (end == 0) end = state.spacing();
  end = std::min(end, std::max(potential.cutoff, 20 * state.spacing()));
  const double step = round_length(std::min(end / 1000, 0.002 * state.spacing()));
  std::vector<double> radii{end};
  for (auto i = static_cast<long>(end / step - 0.5); i > 0; --i) {
    const double r = static_cast<double>(i) * step;
    if (r <= core + 0.01 * step || !(std::abs(energy(r)) < 1e4 * state.thermal_energy)) break;
    radii.push_back(r);
  }
  // The infinite row shows the core to whatever reads the table.
  if (core > 0) radii.insert(radii.end(), {core, std::max(core - step, core / 2)});
  return to_vector(radii).reverse();
}

ResultTable potential_table(const Units& units, const Potential& potential, const StatePoint& state,
                            const RadialFunction& error) {
  const Vector r = output_radii(potential, state);
  const std::string energy = units.energy_label();
  ResultTable table{
      "potential.dat",
      "potential",
      fmt::format("pair potential at kT = {:.8g}: {}", state.thermal_energy, label(potential)),
      {{"r", units.length_label(), r},
       {"v", energy, r.unaryExpr(potential_function(potential))},
       {"error", energy, r.unaryExpr(error)}}};
  if (potential.find(Form::long_range) != nullptr)
    table.columns.push_back({"v_short", energy, r.unaryExpr(short_range_function(potential))});
  return table;
}

RadialFunction band_function(const Profile& profile, const InversionState& state,
                             const Potential& potential) {
  if (state.band.size() == 0) return [](double) { return unset; };
  const bool ends = potential.find(Form::long_range) == nullptr;
  return [radii = to_std(profile.radii()), band = to_std(state.band * profile.thermal_energy()),
          ends, cutoff = potential.cutoff, energy = potential_function(potential),
          thermal = profile.thermal_energy()](double r) {
    if (ends && r >= cutoff) return 0.0;
    // Inside the first radius no data speak: the wall is as uncertain as it is high.
    const double rise =
        r < radii.front() && std::isfinite(energy(r)) ? energy(r) - energy(radii.front()) : 0;
    return std::hypot(interpolate_linearly(radii, band, r),
                      energy(radii.front()) > 3 * thermal ? rise : 0);
  };
}

void add_state(Summary& summary, const Input& input, const StatePoint& state) {
  summary.insert(summary.end(), {{"dimension", long{state.dimension}},
                                 {"density", state.density},
                                 {"temperature", input.temperature},
                                 {"thermal_energy", state.thermal_energy},
                                 {"particles", long{state.particles}},
                                 {"length_unit", input.units.length_label()},
                                 {"energy_unit", input.units.energy_label()}});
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
  const TailCorrection tail = tail_correction(task.potential, task.state);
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
    summary.emplace_back("pressure_bar", 1e-5 * mean[plan.pressure_row()] * input.units.joules() /
                                             std::pow(input.units.metres(), 3));
  }
  if (const Term* term = task.potential.find(Form::long_range)) {
    const LongRangeTail long_range(task.state.dimension, (*term)["alpha"].value);
    summary.emplace_back("one_body_energy",
                         (*term)["epsilon"].value * long_range.background_energy(task.state));
  }
}

/// g2.dat and sk.dat.
std::vector<ResultTable> statistics_tables(const std::string& unit, const StatePoint& state,
                                           const RadialTable& g2, const RadialTable& structure) {
  const std::string box = fmt::format("d = {}, density = {:.10g}, N = {}", state.dimension,
                                      state.density, state.particles);
  const auto columns = [](const char* argument, const std::string& label, const char* name,
                          const RadialTable& table) -> std::vector<Column> {
    return {{argument, label, to_vector(table.x)},
            {name, "", to_vector(table.y)},
            {"error", "", to_vector(table.error)}};
  };
  return {{"g2.dat", "g2", box + "; r is the bin centre; normalised by N^2/V",
           columns("r", unit, "g2", g2)},
          {"sk.dat", "structure_factor", box + "; k is the shell mean",
           columns("k", "1/" + unit, "S", structure)}};
}

/// The same from columns by row of the plan. `target` may be empty.
std::vector<ResultTable> statistics_tables(const Units& units, const StatePoint& state,
                                           const MeasurementPlan& plan, const Vector& mean,
                                           const Vector& error, const Vector& target) {
  const Vector r = Vector::LinSpaced(plan.bins, plan.bin_centre(0), plan.bin_centre(plan.bins - 1));
  const auto part = [&](const std::vector<double>& x, Index first) {
    return RadialTable{x, to_std(mean.segment(first, std::ssize(x))),
                       to_std(error.segment(first, std::ssize(x)))};
  };
  std::vector<ResultTable> tables = statistics_tables(
      units.length_label(), state, part(to_std(r), 0), part(plan.shells.wavenumbers, plan.bins));
  if (target.size() > 0) {
    tables[0].columns.push_back({"target", "", target.head(plan.bins)});
    tables[1].columns.push_back({"target", "", target.segment(plan.bins, plan.shells.size())});
  }
  return tables;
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
                         record.potential,
                         statistics_tables(input.units, comparison.state, comparison.plan,
                                           record.mean, record.error, comparison.target)};
  add_misfit(result.summary, record.misfit);
  const Vector& r = problem.setup.profile.radii();
  result.tables.push_back(
      {"",
       "potential",
       "",
       {{"r", "", r}, {"v", "", r.unaryExpr(potential_function(record.potential))}}});
  return result;
}

ResultTable theory_table(const Units& units, const Setup& setup, const Potential& first) {
  const Profile& profile = setup.profile;
  const auto on_radii = [&](const Vector& cells) -> Vector {
    return cells.segment(profile.first_cell(), profile.nodes());
  };
  Vector hnc = profile.thermal_energy() * on_radii(setup.analysis.hnc_potential);
  if (setup.analysis.hyperuniform()) {
    const LongRangeTail tail(setup.settings.state.dimension, setup.analysis.tail.alpha);
    hnc += profile.thermal_energy() * setup.analysis.tail.amplitude *
           profile.radii().unaryExpr([&](double r) { return tail.value(r); });
  }
  return {
      "",
      "theory",
      "the HNC potential, the first potential fitted to it, and the direct correlation function",
      {{"r", units.length_label(), profile.radii()},
       {"v_hnc", units.energy_label(), hnc},
       {"v_first", units.energy_label(), profile.radii().unaryExpr(potential_function(first))},
       {"c", "", on_radii(setup.analysis.direct_correlation)},
       {"g2", "", on_radii(setup.analysis.g2)}}};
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
  results.tables =
      statistics_tables(unit, measured.state, measured.target.g2, measured.target.structure_factor);
  return results;
}

Results inversion_results(const Input& input, Problems& problems, const InversionState& state,
                          const JobReport& job) {
  const Record* best = state.best >= 0 ? &state.history[state.best] : nullptr;
  const Problem& problem = problems.in_box(best != nullptr ? best->particles : state.particles);
  Results results;
  results.state = problem.comparison.state;
  results.potential = best != nullptr ? best->potential : state.candidate;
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
    add_thermodynamics(summary, input, problem.task(best->potential), best->mean, best->error,
                       best->diagnostics);
    results.tables = iteration_result(input, problem, *best).tables;
    results.tables.pop_back();
  }
  add_effort(summary, state.effort, job);
  add_state(summary, input, results.state);
  summary.emplace_back("tail", describe(problem.setup.analysis.tail, results.state.dimension));
  results.tables.push_back(
      potential_table(input.units, *results.potential, results.state,
                      band_function(problem.setup.profile, state, *results.potential)));
  results.tables.push_back(
      theory_table(input.units, problem.setup,
                   state.history.empty() ? state.candidate : state.history.front().potential));
  for (const Record& record : state.history)
    results.iterations.push_back(
        iteration_result(input, problems.in_box(record.particles), record));
  return results;
}

Results simulation_results(const Input& input, const Trial& trial, const Effort& effort,
                           const JobReport& job) {
  const SimulationTask task = forward_task(input.settings);
  Results results;
  results.state = task.state;
  results.potential = task.potential;
  if (!trial.chains.empty()) results.configuration = trial.chains.front().positions;
  results.summary = {{"status", job.status}, {"sampled_sweeps", trial.sweeps}};
  if (trial.series.blocks.size() > 0) {
    const Vector mean = trial.series.mean();
    const Vector error = trial.series.variance_of_mean().cwiseSqrt();
    if (task.process == Process::equilibrium)
      add_thermodynamics(results.summary, input, task, mean, error, trial.diagnostics);
    results.tables = statistics_tables(input.units, task.state, task.plan, mean, error, {});
  }
  add_effort(results.summary, effort, job);
  add_state(results.summary, input, task.state);
  results.tables.push_back(
      potential_table(input.units, task.potential, task.state, [](double) { return 0.0; }));
  return results;
}

Results guess_results(const Input& input, const Problem& problem, const Potential& first) {
  Results results;
  results.state = problem.comparison.state;
  results.potential = first;
  add_state(results.summary, input, results.state);
  const Analysis& analysis = problem.setup.analysis;
  results.summary.insert(results.summary.end(),
                         {{"tail", describe(analysis.tail, results.state.dimension)},
                          {"s_at_zero", analysis.tail.s_at_zero},
                          {"hard_core", analysis.short_distance.hard_core}});
  results.tables = {theory_table(input.units, problem.setup, first)};
  results.tables.front().file = "hnc.dat";
  return results;
}

}  // namespace pairinv
