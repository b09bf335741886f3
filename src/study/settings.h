// A validated input, in the user's units. Zero means automatic, unless said otherwise.

#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "data/comparison/objective.h"
#include "data/distribution.h"
#include "data/sets/thermodynamics.h"
#include "liquid/tail.h"
#include "measure/higher_order.h"
#include "model/charges.h"
#include "posterior/reference_prior.h"
#include "sampling/task.h"

namespace pairinv {

enum class MethodName { bfgs, ibi, ihnci };
enum class Gradient { finite_difference, fluctuation, cheaper };
enum class Preset { standard, paper };

/// When to stop. These may change between the jobs of one run; zero means automatic or none.
struct Budget {
  double tolerance = 0;
  int max_iterations = 50;
  long max_sweeps = 0;  ///< of one evaluation of one state, over all its chains
  double max_cpu_seconds = 0;
  double resolution = 0.002;  ///< noise in βv that is not worth reducing

  bool operator==(const Budget&) const = default;
};

/// A state and its data, as the input gives them.
struct ExperimentSettings {
  std::string name;  ///< empty for an input without `states`
  std::string key;   ///< what leads its keys in the input, as "states.1."
  StatePoint state;
  double temperature = 1;
  std::optional<double> density_error;
  int start_particles = 0;       ///< the small box in which a large-N inversion converges first
  Channels channels;             ///< with the species of this state only
  Charges charges;               ///< the same
  Targets targets = Targets(1);  ///< their tables are empty if there are only totals
  std::vector<Distribution> distributions;  ///< by bonded channel of this state
  std::vector<MoleculeSize> sizes;          ///< by kind, if the target is a trajectory
  std::vector<TotalScattering> totals;
  bool estimates_errors = false;  ///< a g₂ without errors gets them from its roughness
  std::vector<ThermodynamicDatum> thermodynamics;
  std::vector<std::string> warnings;        ///< what puts a result from these data in doubt
  std::optional<HigherOrder> higher_order;  ///< of the target's frames, if it was asked for
  Process process = Process::equilibrium;   ///< another one makes frames of the target
  double process_diameter = 0;              ///< of RSA; 0: that of the target's core
  double weight = 1;                        ///< the largest of a study is 1

  [[nodiscard]] bool has_only_totals() const {
    return !totals.empty() && targets.front().g2.empty() &&
           targets.front().structure_factor.empty();
  }
  /// A line of a log or a message, led by the name if there is one.
  [[nodiscard]] std::string about(const std::string& text) const {
    return name.empty() ? text : name + ": " + text;
  }
};

struct Settings {
  std::vector<ExperimentSettings> experiments = std::vector<ExperimentSettings>(1);
  ObjectiveSettings objective;
  double angstroms = 0;  ///< in the unit of length; 0 for reduced units

  /// Of the force field: all species, with their mean fractions over the states.
  Channels channels;
  /// Their terms are not among the `potentials` of an inversion.
  Charges charges;
  double permittivity = 1;
  bool fits_permittivity = false;  ///< a fitted amplitude is reported as that, and not as charges
  /// By channel. One without terms is chosen from the target, unless its cutoff is 0.
  Potentials potentials = Potentials(1);
  References references;             ///< by channel; most have none
  std::map<int, double> cores;       ///< by channel: sizes from which theory starts to fit totals
  std::vector<bool> reselect{true};  ///< by channel
  std::vector<Form> families{Form::gamma,  Form::exponential, Form::yukawa, Form::power_law,
                             Form::spline, Form::step,        Form::ramp};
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
  double save_interval = 15;  ///< the estimated seconds after which a chain is saved
  int threads = 0;            ///< of a simulation; 0 for what the launcher grants
  long sweeps = 20000;
  long equilibration = 0;
  double bin_width = 0;
  double shell_width = 0;
  double largest_distance = 0;
  double largest_wavenumber = 0;
  long frames = 0;  ///< to be written
  bool higher_order = false;
  double neighbour_distance = 0;
  double ewald_accuracy = 1e-3;
  std::uint64_t seed = 1;

  [[nodiscard]] int dimension() const { return experiments.front().state.dimension; }
  [[nodiscard]] bool is_chosen(int channel) const {
    return potentials[channel].terms.empty() && potentials[channel].cutoff != 0;
  }
  /// 0 if the input gives none.
  [[nodiscard]] double given_cutoff(int channel) const {
    return std::isfinite(potentials[channel].cutoff) ? potentials[channel].cutoff : 0;
  }
  [[nodiscard]] bool reselects() const { return std::ranges::count(reselect, true) > 0; }
  [[nodiscard]] bool has_thermodynamics() const {
    return std::ranges::any_of(experiments, [](const ExperimentSettings& experiment) {
      return !experiment.thermodynamics.empty();
    });
  }
};

}  // namespace pairinv
