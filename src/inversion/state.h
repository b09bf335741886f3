#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "inversion/runs/simulator.h"
#include "inversion/study/settings.h"

namespace pairinv {

/// The numbers are stored in checkpoints: append, never reorder.
enum class Status { running, converged, stalled, out_of_budget };

/// One evaluation of a potential.
struct Record {
  int stage = 0;
  int particles = 0;
  long sweeps = 0;  ///< sampled in this evaluation
  Potentials potentials;
  Misfit misfit;
  Vector mean;  ///< by row of the plan
  Vector error;
  Diagnostics diagnostics;
  Effort effort;  ///< of the run so far
  bool accepted = true;
  bool fresh = false;  ///< a final simulation, which no choice of the potential has seen
  std::string remark;

  void fields(auto&& field) {
    field("stage", stage);
    field("particles", particles);
    field("sweeps", sweeps);
    field("potential", potentials);
    field("misfit", misfit);
    field("mean", mean);
    field("error", error);
    field("diagnostics", diagnostics);
    field("effort", effort);
    field("accepted", accepted);
    field("fresh", fresh);
    field("remark", remark);
  }
};

/// The choice of a basis or a box.
struct Stage {
  int first_iteration = 0;
  std::string basis;
  std::string reason;

  void fields(auto&& field) {
    field("first_iteration", first_iteration);
    field("basis", basis);
    field("reason", reason);
  }
};

/// A step of the profile and the change of the residuals that followed it.
struct Secant {
  Vector step;
  Vector change;
  double variance = 0;  ///< of the change, over that of a run of one sweep

  void fields(auto&& field) {
    field("step", step);
    field("change", change);
    field("variance", variance);
  }
};

/// What the optimisers carry from one iteration to the next.
struct OptimiserMemory {
  Matrix response;     ///< d residual / d profile
  Vector measured_at;  ///< the profile at which simulations last measured it; empty: due again
  std::vector<Secant> secants;
  double trust = 1;        ///< the largest step in kT; for IBI and IHNCI, the damping factor
  bool searching = false;  ///< a basis search runs beside the next simulation
  Matrix inverse_hessian;  ///< the paper's B, its last gradient and the point of that gradient
  Vector gradient;
  Vector point;

  void fields(auto&& field) {
    field("response", response);
    field("measured_at", measured_at);
    field("secants", secants);
    field("trust", trust);
    field("searching", searching);
    field("inverse_hessian", inverse_hessian);
    field("gradient", gradient);
    field("point", point);
  }
};

/// Everything that an inversion needs to go on. A checkpoint is this value written down.
struct InversionState {
  Status status = Status::running;
  Status closing = Status::running;  ///< if not running, the next simulation is the final one
  Budget budget;
  int chains = 1;
  int particles = 0;  ///< of the present box

  Potentials candidate;      ///< to be simulated next
  long sweeps = 0;           ///< over all its chains
  int current = -1;          ///< the record of the last accepted potential
  int best = -1;             ///< the record that the results show
  int before_pressure = -1;  ///< the last record that was fitted without a target pressure
  Ensemble trial;            ///< of the last accepted potential
  OptimiserMemory memory;
  Vector band;  ///< the standard error of βv at the radii of the profiles

  std::vector<Record> history;
  std::vector<Stage> stages;
  Effort effort;

  [[nodiscard]] const Potentials& potentials() const { return history.at(current).potentials; }
  [[nodiscard]] bool matches_pressure() const { return before_pressure >= 0; }
  /// Final simulations are not counted.
  [[nodiscard]] int iterations() const {
    return static_cast<int>(
        std::count_if(history.begin(), history.end(), [](const Record& r) { return !r.fresh; }));
  }
  void begin_stage(const Channels& channels, std::string reason) {
    stages.push_back(
        {static_cast<int>(history.size()), label(channels, candidate), std::move(reason)});
  }

  void fields(auto&& field) {
    field("status", status);
    field("closing", closing);
    field("budget", budget);
    field("chains", chains);
    field("particles", particles);
    field("candidate", candidate);
    field("sweeps", sweeps);
    field("current", current);
    field("best", best);
    field("trial", trial);
    field("memory", memory);
    field("band", band);
    field("history", history);
    field("stages", stages);
    field("effort", effort);
    field("before_pressure", before_pressure);
  }
};

}  // namespace pairinv
