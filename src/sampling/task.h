// What a simulation is asked for, and what it returns. Both travel between ranks.

#pragma once

#include <string>
#include <vector>

#include "core/linear_algebra.h"
#include "core/stream_key.h"
#include "measure/grids.h"
#include "model/potential.h"

namespace pairinv {

/// Where a Markov chain stands. With no positions it makes its own start.
struct ChainState {
  std::vector<Point> positions;  ///< species by species
  double step = 0;               ///< the largest local displacement along an axis
  double jump_fraction = 0;      ///< of trial moves, to a uniformly random place
  double wave_step = 0;          ///< the strain of a wave move, times √N
  /// Of the sweeps, those that are hybrid moves or event chains.
  double collective_share = 0;
  double time_step = 0;   ///< of a hybrid move, as the length that the thermal speed covers
  double swap_share = 1;  ///< of the sweeps, those that try swaps

  void fields(auto&& field) {
    field("positions", positions);
    field("step", step);
    field("jump_fraction", jump_fraction);
    field("wave_step", wave_step);
    field("collective_share", collective_share);
    field("time_step", time_step);
    field("swap_share", swap_share);
  }
};

/// How far an equilibration has come, so that another task can go on with it.
struct Warmup {
  long sweeps = 0;
  long parting_sweeps = 0;  ///< those that were spent on overlaps
  bool is_tuned = false;    ///< the wait for a steady state is over
  bool is_steady = false;
  long interval = 2;  ///< sweeps between the entries of these series
  std::vector<double> energies{};
  std::vector<double> steps{};  ///< or the sizes of flexible molecules
  std::vector<double> intensities{};
  std::vector<double> waves{};  ///< the amplitudes of the long waves after the last round
  double travel = 0;            ///< the sum of their squared changes from round to round

  void fields(auto&& field) {
    field("sweeps", sweeps);
    field("parting_sweeps", parting_sweeps);
    field("is_tuned", is_tuned);
    field("is_steady", is_steady);
    field("interval", interval);
    field("energies", energies);
    field("steps", steps);
    field("intensities", intensities);
    field("waves", waves);
    field("travel", travel);
  }
};

/// A change of βv, linear between the radii, constant below them and zero beyond.
struct Perturbation {
  std::vector<double> radii;
  std::vector<double> values;

  double operator()(double r) const {
    return radii.empty() ? 0 : interpolate_linearly(radii, values, r);
  }

  void fields(auto&& field) {
    field("radii", radii);
    field("values", values);
  }
};

enum class Process { equilibrium, random_sequential_addition, cloaked_url };

/// A sweep is N trial moves, or collective moves of about that cost.
struct SimulationTask {
  StatePoint state;
  Process process = Process::equilibrium;
  Potentials potentials;
  std::vector<Perturbation> perturbations;  ///< by channel, or none
  double ewald_accuracy = 1e-3;
  /// For Ewald's sum. A chain sets it for itself, while all its moves are collective.
  bool uses_mesh = false;
  MeasurementPlan plan;
  ChainState start;
  StreamKey stream;
  long equilibration = 0;        ///< sweeps that are always discarded
  long equilibration_limit = 0;  ///< if above 0: tune the moves and wait for a steady state
  long pause = 0;  ///< if above 0: stop after so many sweeps, unless sampling has begun
  Warmup warmup;
  long sweeps = 0;
  int blocks = 1;
  int sample_interval = 1;  ///< sweeps between measurements
  bool measure_pressure = true;
  bool keep_configuration = true;
  /// Each row turns a measured column into a change of βU, whose response is wanted.
  Matrix probes;

  [[nodiscard]] SimulationTask without_start() const {
    SimulationTask task = *this;
    task.start = {};
    return task;
  }

  void fields(auto&& field) {
    field("state", state);
    field("process", process);
    field("potentials", potentials);
    field("perturbations", perturbations);
    field("ewald_accuracy", ewald_accuracy);
    field("plan", plan);
    field("start", start);
    field("stream", stream);
    field("equilibration", equilibration);
    field("equilibration_limit", equilibration_limit);
    field("pause", pause);
    field("warmup", warmup);
    field("sweeps", sweeps);
    field("blocks", blocks);
    field("sample_interval", sample_interval);
    field("measure_pressure", measure_pressure);
    field("keep_configuration", keep_configuration);
    field("probes", probes);
  }
};

struct Diagnostics {
  long sweeps = 0;  ///< equilibration included
  long equilibration_sweeps = 0;
  int chains = 0;  ///< over which these are means; 0 for one task
  bool equilibrated = true;
  bool overlapping = false;  ///< hard cores could not be parted, so nothing was sampled
  double acceptance = 0;
  double energy_time = 0;   ///< integrated correlation times, in sweeps
  double density_time = 0;  ///< of the longest monitored density wave, or of the molecules' size
  double drift = 0;         ///< of the energy from the first half to the second, over its spread
  double largest_mode = 0;  ///< the mean over samples of the largest |ρ_k|²/N
  double seconds = 0;       ///< CPU time
  double move_seconds = 0;  ///< the part of it spent outside measurements
  double wall_seconds = 0;  ///< set by the farm

  void fields(auto&& field) {
    field("sweeps", sweeps);
    field("equilibration_sweeps", equilibration_sweeps);
    field("chains", chains);
    field("equilibrated", equilibrated);
    field("overlapping", overlapping);
    field("acceptance", acceptance);
    field("energy_time", energy_time);
    field("density_time", density_time);
    field("drift", drift);
    field("largest_mode", largest_mode);
    field("seconds", seconds);
    field("move_seconds", move_seconds);
    field("wall_seconds", wall_seconds);
  }
};

struct SimulationResult {
  Matrix blocks;  ///< rows as in the plan
  /// -Cov(measurement, probe energy) from the two halves of the run, side by side. They
  /// are rounded so that sums of them are exact, in any order.
  Matrix responses;
  ChainState end;
  Diagnostics diagnostics;
  Warmup warmup;  ///< empty, unless the task paused and sampled nothing

  [[nodiscard]] bool has_paused() const { return warmup.sweeps > 0; }

  void fields(auto&& field) {
    field("blocks", blocks);
    field("responses", responses);
    field("end", end);
    field("diagnostics", diagnostics);
    field("warmup", warmup);
  }
};

}  // namespace pairinv
