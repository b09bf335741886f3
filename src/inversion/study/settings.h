#pragma once

#include <cstdint>
#include <vector>

#include <algorithm>
#include "data/objective.h"
#include "liquid/tail.h"
#include "sampling/simulation.h"

namespace pairinv {

enum class MethodName { bfgs, ibi, ihnci };
enum class Gradient { finite_difference, fluctuation };
enum class Preset { standard, paper };

/// When to stop. These may change between the jobs of one run; zero means automatic or none.
struct Budget {
  double tolerance = 0;
  int max_iterations = 50;
  long max_sweeps = 0;  ///< of one evaluation, over all its chains
  double max_cpu_seconds = 0;
  double resolution = 0.002;  ///< noise in βv that is not worth reducing

  bool operator==(const Budget&) const = default;

  void fields(auto&& field) {
    field("tolerance", tolerance);
    field("max_iterations", max_iterations);
    field("max_sweeps", max_sweeps);
    field("max_cpu_seconds", max_cpu_seconds);
    field("resolution", resolution);
  }
};

/// A validated input, in the user's units. Zero means automatic, unless said otherwise.
struct Settings {
  StatePoint state;
  int start_particles = 0;  ///< the small box in which a large-N inversion converges first
  Channels channels;
  Targets targets = Targets(1);
  std::optional<PressureTarget> pressure;
  ObjectiveSettings objective;

  /// By channel. One without terms is chosen from the target, unless its cutoff is 0.
  Potentials potentials = Potentials(1);
  std::vector<bool> reselect{true};  ///< by channel
  std::vector<Form> families{Form::gamma, Form::exponential, Form::yukawa, Form::power_law,
                             Form::spline};
  TailChoice tail = TailChoice::automatic;
  double alpha = 0;

  MethodName method = MethodName::bfgs;
  Gradient gradient = Gradient::finite_difference;
  Preset preset = Preset::standard;
  double paper_step = 1;          ///< λ
  double paper_difference = 0.1;  ///< δa
  Budget budget;

  Process process = Process::equilibrium;
  int chains = 0;
  long sweeps = 20000;
  long equilibration = 0;
  double bin_width = 0;
  double shell_width = 0;
  double largest_distance = 0;
  double largest_wavenumber = 0;
  double ewald_accuracy = 1e-3;
  std::uint64_t seed = 1;

  [[nodiscard]] bool is_chosen(int channel) const {
    return potentials[channel].terms.empty() && potentials[channel].cutoff != 0;
  }
  [[nodiscard]] bool reselects() const { return std::ranges::count(reselect, true) > 0; }
};

}  // namespace pairinv
