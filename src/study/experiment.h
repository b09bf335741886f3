// A state and its data, with all that follows from them without a simulation, whatever the box.
// Its totals are calibrated.

#pragma once

#include <string>
#include <vector>

#include "core/error.h"
#include "liquid/reference_structure.h"
#include "study/settings.h"

namespace pairinv {

struct Experiment : ExperimentSettings {
  /// Throws InputError if the target cannot be inverted as asked.
  Experiment(const ExperimentSettings& given, const Settings& settings);

  std::vector<int> field_channels;  ///< by channel: its index in the force field
  double start_misfit = 0;          ///< the rms gap between the totals and theory's partials
  ReferenceStructure reference;
  int first_particles;
  int final_particles;

  [[nodiscard]] double first_half_box() const;
  /// This experiment's entries of a list by channel of the force field.
  template <class T>
  [[nodiscard]] std::vector<T> own(const std::vector<T>& all) const {
    std::vector<T> part;
    part.reserve(field_channels.size());
    for (const int c : field_channels) part.push_back(all[c]);
    return part;
  }
};

/// Calls `action`, and makes the key of an InputError about `system` or `target` point at this
/// state.
template <class Action>
auto within(const ExperimentSettings& experiment, const Action& action) {
  try {
    return action();
  } catch (const InputError& error) {
    if (!error.key().starts_with("system") && !error.key().starts_with("target")) throw;
    throw InputError(experiment.key + error.key(), "{}", error.what());
  }
}

}  // namespace pairinv
