// Everything that an inversion needs to go on. A checkpoint is this value written down.

#pragma once

#include <string>
#include <vector>

#include "inversion/history.h"
#include "inversion/jacobian_variance.h"
#include "pairinv/status.h"

namespace pairinv {

/// The numbers are stored in checkpoints: append, never reorder.
enum class Phase {
  start,         ///< no potential has been accepted in these boxes yet
  descent,       ///< the candidate is a step from the accepted potential
  confirmation,  ///< the candidate is the result, and its simulation is the final one
  finished,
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

/// What covariances and ± simulations have shown of one experiment.
struct KnownSlopes {
  Matrix jacobian;  ///< d residuals / d profile; empty: that of theory
  Probed probed;
  std::vector<PooledRun> sides;  ///< the mean of each round of ± simulations, in the present box
};

struct ExperimentState {
  int particles = 0;  ///< of the present box
  long sweeps = 0;    ///< of the next simulation, over all its chains
  Ensemble ensemble;  ///< of the accepted potential
  /// The run before the final ones, if it was longer. Its blocks show the slow noise better.
  Ensemble longer;
  KnownSlopes slopes;
};

/// All that the simulations have shown. The posterior follows from this alone.
struct Knowledge : History {
  std::vector<ExperimentState> experiments;

  [[nodiscard]] std::vector<int> particles() const;
  [[nodiscard]] long runs_in_boxes() const;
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
  long bfgs_updates = 0;
};

struct InversionState : Knowledge {
  Phase phase = Phase::start;
  Status verdict = Status::running;  ///< once there is a result: what it is to be called
  Budget budget;
  int chains = 1;

  Potentials candidate;  ///< to be simulated next
  OptimizerMemory memory;
  Vector band;  ///< the standard error of the profile at the radii, as the last step saw it
  long final_simulations = 0;  ///< accepted or not
  std::vector<Stage> stages;
  Effort effort;

  [[nodiscard]] Status status() const {
    return phase == Phase::finished ? verdict : Status::running;
  }
};

}  // namespace pairinv
