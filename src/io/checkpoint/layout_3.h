// The layout of checkpoints of format 3: that of format 2, but for the types listed here. It is
// frozen too.

#pragma once

#include <string>
#include <vector>

#include "io/checkpoint/layout_2.h"

namespace pairinv {

struct Layout3 : Layout2 {
  using Layout2::fields;

  static void fields(auto& field, InversionState& state) {
    field("phase", state.phase);
    field("verdict", state.verdict);
    field("budget", state.budget);
    field("chains", state.chains);
    field("candidate", state.candidate);
    field("experiments", state.experiments);
    field("current", state.current);
    field("best", state.best);
    int structure_only = 0;  // nothing uses it, but the checksum covers it
    field("structure_only", structure_only);
    field("memory", state.memory);
    field("band", state.band);
    field("bfgs_updates", state.memory.bfgs_updates);
    field("history", state.records);
    field("stages", state.stages);
    field("effort", state.effort);
  }

  static void fields(auto& field, ExperimentState& experiment) {
    field("particles", experiment.particles);
    field("sweeps", experiment.sweeps);
    field("ensemble", experiment.ensemble);
    field("jacobian", experiment.slopes.jacobian);
  }

  static void fields(auto& field, Record& record) {
    field("stage", record.stage);
    field("potential", record.potentials);
    field("evaluations", record.evaluations);
    field("misfit", record.misfit);
    field("effort", record.effort);
    judgement_in_words(field, record);
  }

  static void fields(auto& field, Evaluation& evaluation) {
    field("particles", evaluation.particles);
    field("sweeps", evaluation.sweeps);
    field("misfit", evaluation.misfit);
    field("mean", evaluation.mean);
    field("error", evaluation.error);
    field("diagnostics", evaluation.diagnostics);
  }

  static void fields(auto& field, Secant& secant) {
    field("step", secant.step);
    field("changes", secant.changes);
    field("variances", secant.variances);
    field("counted", secant.counted);
  }

  static void fields(auto& field, Term& term) {
    Layout2::fields(field, term);
    // Each label is ended by a space, which no label holds.
    std::string ties;
    for (const Parameter& parameter : term.parameters) ties += parameter.tie + " ";
    field("ties", ties);
    std::vector<std::string> labels;
    boost::split(labels, ties, boost::is_space());
    for (std::size_t j = 0; j < term.parameters.size(); ++j) term.parameters[j].tie = labels.at(j);
  }
};

}  // namespace pairinv
