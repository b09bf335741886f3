// The layout of checkpoints of formats 1 and 2. It is frozen: the names and their order are those
// of files that exist. When a working type changes, only the member that receives a value does.

#pragma once

#include <boost/algorithm/string.hpp>
#include <string>
#include <vector>

#include "inversion/state.h"
#include "runs/journal.h"

namespace pairinv {

struct Layout2 {
  static void fields(auto& field, InversionState& state) {
    Status status = Status::running;
    Status closing = Status::running;
    ExperimentState& only = state.experiments.emplace_back();
    field("status", status);
    field("closing", closing);
    field("budget", state.budget);
    field("chains", state.chains);
    field("particles", only.particles);
    potentials(field, "candidate", state.candidate);
    field("sweeps", only.sweeps);
    field("current", state.current);
    field("best", state.best);
    field("trial", only.ensemble);
    auto memory = field.inside("memory");
    memory("response", only.slopes.jacobian);
    fields(memory, state.memory);
    field("band", state.band);
    field("history", state.records);
    field("stages", state.stages);
    field("effort", state.effort);
    int before_pressure = 0;  // nothing uses it, but the checksum covers it
    if (field.version() > 1) field("before_pressure", before_pressure);

    state.verdict = status != Status::running ? status : closing;
    state.phase = status != Status::running    ? Phase::finished
                  : state.current < 0          ? Phase::start
                  : closing != Status::running ? Phase::confirmation
                                               : Phase::descent;
    if (state.phase == Phase::start) state.verdict = Status::running;
  }

  static void fields(auto& field, Record& record) {
    Evaluation& only = record.evaluations.emplace_back();
    field("stage", record.stage);
    field("particles", only.particles);
    field("sweeps", only.sweeps);
    potentials(field, "potential", record.potentials);
    field("misfit", only.misfit);
    field("mean", only.mean);
    field("error", only.error);
    field("diagnostics", only.diagnostics);
    field("effort", record.effort);
    judgement_in_words(field, record);
    record.misfit = only.misfit;
  }

  static void fields(auto& field, Secant& secant) {
    field("step", secant.step);
    field("change", secant.changes.emplace_back());
    field("variance", secant.variances.emplace_back());
  }

  static void fields(auto& field, OptimizerMemory& memory) {
    Vector measured_at;  // nothing uses it, but the checksum covers it
    field("measured_at", measured_at);
    field("secants", memory.secants);
    field("trust", memory.trust);
    bool searching = false;  // a search beside the next simulation; the next stall now starts it
    field("searching", searching);
    field("inverse_hessian", memory.inverse_hessian);
    field("gradient", memory.gradient);
    field("point", memory.point);
  }

  static void fields(auto& field, Budget& budget) {
    field("tolerance", budget.tolerance);
    field("max_iterations", budget.max_iterations);
    field("max_sweeps", budget.max_sweeps);
    field("max_cpu_seconds", budget.max_cpu_seconds);
    field("resolution", budget.resolution);
  }

  static void fields(auto& field, Stage& stage) {
    field("first_iteration", stage.first_iteration);
    field("basis", stage.basis);
    field("reason", stage.reason);
  }

  static void fields(auto& field, Effort& effort) {
    field("sweeps", effort.sweeps);
    field("moves", effort.moves);
    field("simulation_seconds", effort.simulation_seconds);
    field("move_seconds", effort.move_seconds);
    field("master_seconds", effort.master_seconds);
  }

  static void fields(auto& field, Misfit& misfit) {
    field("psi", misfit.psi);
    field("d_g2", misfit.d_g2);
    field("d_s", misfit.d_s);
  }

  static void fields(auto& field, Distance& distance) {
    field("value", distance.value);
    field("trial_floor", distance.simulation_floor);
    field("target_floor", distance.target_floor);
  }

  static void fields(auto& field, Ensemble& ensemble) {
    field("series", ensemble.series);
    field("sweeps", ensemble.sweeps);
    field("chains", ensemble.chains);
    field("diagnostics", ensemble.diagnostics);
    field("responses", ensemble.responses);
  }

  static void fields(auto& field, BlockSeries& series) {
    field("blocks", series.blocks);
    field("chains", series.chains);
  }

  static void fields(auto& field, ChainState& chain) {
    field("positions", chain.positions);
    field("step", chain.step);
    field("jump_fraction", chain.jump_fraction);
  }

  static void fields(auto& field, Diagnostics& diagnostics) {
    field("sweeps", diagnostics.sweeps);
    field("equilibration_sweeps", diagnostics.equilibration_sweeps);
    field("equilibrated", diagnostics.equilibrated);
    field("overlapping", diagnostics.overlapping);
    field("acceptance", diagnostics.acceptance);
    field("energy_time", diagnostics.energy_time);
    field("density_time", diagnostics.density_time);
    field("largest_mode", diagnostics.largest_mode);
    field("seconds", diagnostics.seconds);
    field("move_seconds", diagnostics.move_seconds);
    field("wall_seconds", diagnostics.wall_seconds);
  }

  static void fields(auto& field, JournalEntry& entry) {
    field("key", entry.key);
    double cost = 0;  // nothing uses it, but the checksum covers it
    field("cost", cost);
    field("result", entry.result);
  }

  static void fields(auto& field, StreamKey& key) {
    field("seed", key.seed);
    field("stage", key.stage);
    field("iteration", key.iteration);
    field("batch", key.batch);
    field("task", key.task);
  }

  static void fields(auto& field, SimulationResult& result) {
    field("blocks", result.blocks);
    field("responses", result.responses);
    field("end", result.end);
    field("diagnostics", result.diagnostics);
  }

  static void fields(auto& field, Potential& potential) {
    field("terms", potential.terms);
    field("cutoff", potential.cutoff);
    field("shift", potential.shift);
    field("wall", potential.wall);
  }

  static void fields(auto& field, Term& term) {
    field("form", term.form);
    parameter_table(field, term.parameters);
    field("cosine", term.cosine);
    field("order", term.order);
    field("dimension", term.dimension);
    field("intervals", term.intervals);
    field("knots", term.knots);
    field("values", term.values);
  }

 protected:
  /// Up to format 7, only the remark says why a run was not accepted.
  static void judgement_in_words(auto& field, Record& record) {
    bool accepted = true;
    field("accepted", accepted);
    field("fresh", record.fresh);
    field("remark", record.remark);
    record.judgement = accepted                                ? Judgement::accepted
                       : record.remark == "did worse"          ? Judgement::worse
                       : record.remark.ends_with(" after all") ? Judgement::relapsed
                                                               : Judgement::left_fluid;
  }

 private:
  /// Format 1 has one potential where format 2 has a list of channels.
  static void potentials(auto& field, const std::string& name, Potentials& all) {
    if (field.version() > 1) {
      field(name, all);
    } else {
      field(name, all.emplace_back());
    }
  }

  /// One table instead of a group a parameter, which would make most of the writing time.
  static void parameter_table(auto& field, std::vector<Parameter>& parameters) {
    constexpr Index entries = 5;
    std::string names;
    Matrix table(entries, parameters.size());
    for (Index j = 0; j < table.cols(); ++j) {
      const Parameter& p = parameters[j];
      names += (j > 0 ? " " : "") + p.name;
      table.col(j) << static_cast<int>(p.kind), p.value, p.fixed ? 1 : 0, p.lower, p.upper;
    }
    field("parameters_names", names);
    field("parameters", table);
    if (field.is_writing || table.rows() != entries) return;
    std::vector<std::string> split;
    boost::split(split, names, boost::is_space());
    for (Index j = 0; j < table.cols(); ++j) {
      parameters.push_back({split.at(j), static_cast<Kind>(table(0, j)), table(1, j),
                            table(2, j) != 0, table(3, j), table(4, j)});
    }
  }
};

}  // namespace pairinv
