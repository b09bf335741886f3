#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "fit/jacobian_variance.h"
#include "inversion/runs/simulator.h"
#include "inversion/study/problem.h"

namespace pairinv {

// The numbers of both are stored in checkpoints: append, never reorder.
enum class Status { running, converged, stalled, out_of_budget };
enum class Phase {
  start,         ///< no potential has been accepted in these boxes yet
  descent,       ///< the candidate is a step from the accepted potential
  confirmation,  ///< the candidate is the result, and its simulation is the final one
  finished,
};

/// One simulation of one experiment.
struct Evaluation {
  int particles = 0;
  long sweeps = 0;  ///< sampled
  Misfit misfit;
  Vector mean;  ///< by row of the plan
  Vector error;
  Diagnostics diagnostics;
};

/// One potential, simulated in every state.
struct Record {
  int stage = 0;
  Potentials potentials;
  std::vector<Evaluation> evaluations;  ///< by experiment
  Misfit misfit;                        ///< their weighted mean
  Effort effort;                        ///< of the run so far
  bool accepted = true;
  bool fresh = false;  ///< a final simulation, which no choice of the potential has seen
  std::string remark;

  [[nodiscard]] std::vector<int> particles() const;
  [[nodiscard]] long sweeps() const {
    long sum = 0;
    for (const Evaluation& evaluation : evaluations) sum += evaluation.sweeps;
    return sum;
  }
};

/// The choice of a basis or a box.
struct Stage {
  int first_iteration = 0;
  std::string basis;
  std::string reason;
};

/// Residuals that were measured at a profile.
struct PooledRun {
  Vector profile;
  Vector residual;
  double sweeps = 0;
};

/// What the inversion keeps for one experiment.
struct ExperimentState {
  int particles = 0;  ///< of the present box
  long sweeps = 0;    ///< of the next simulation, over all its chains
  Ensemble ensemble;  ///< of the accepted potential
  Matrix jacobian;    ///< d residuals / d profile; empty: that of theory
  Probed probed;
  /// The run before the final ones, if it was longer. Its blocks show the slow noise better.
  Ensemble longer;
  std::vector<PooledRun> sides;  ///< the mean of each round of ± simulations, in the present box
};

/// A step of the profile and the changes of the residuals that followed it, by experiment.
struct Secant {
  Vector step;
  std::vector<Vector> changes;
  std::vector<double> variances;  ///< of the changes, over that of a run of one sweep
  bool counted = false;           ///< it has shaped a step
};

/// What the optimisers carry from one iteration to the next.
struct OptimizerMemory {
  bool has_differences = false;  ///< ± simulations have been made
  std::vector<Secant> secants;   ///< the last steps, which lead to the accepted potential
  double trust = 1;              ///< the largest step in kT; for IBI and IHNCI, the damping factor
  Matrix inverse_hessian;  ///< the paper's B, its last gradient and the point of that gradient
  Vector gradient;
  Vector point;
};

/// Everything that an inversion needs to go on. A checkpoint is this value written down.
struct InversionState {
  Phase phase = Phase::start;
  Status verdict = Status::running;  ///< once there is a result: what it is to be called
  Budget budget;
  int chains = 1;

  Potentials candidate;  ///< to be simulated next
  std::vector<ExperimentState> experiments;
  int current = -1;  ///< the record of the last accepted potential
  int best = -1;     ///< the record that the results show
  OptimizerMemory memory;
  Vector band;  ///< the standard error of the profile at the radii, as the last step saw it
  long bfgs_updates = 0;
  long final_simulations = 0;  ///< accepted or not

  std::vector<Record> history;
  std::vector<Stage> stages;
  Effort effort;

  [[nodiscard]] Status status() const {
    return phase == Phase::finished ? verdict : Status::running;
  }
  [[nodiscard]] const Record& accepted() const { return history.at(current); }
  [[nodiscard]] const Potentials& potentials() const { return accepted().potentials; }
  [[nodiscard]] std::vector<int> particles() const;
  [[nodiscard]] long runs_in_boxes() const;
  /// Final simulations are not counted.
  [[nodiscard]] int iterations() const;
  void begin_stage(const Channels& channels, std::string reason);
};

/// The largest distance of a record from a thermodynamic datum that is fitted, in their errors.
double thermodynamic_deviation(const Problem& problem, const Record& record);

}  // namespace pairinv
