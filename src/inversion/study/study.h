#pragma once

#include "fit/potential_grid.h"
#include "fit/selection.h"
#include "inversion/study/settings.h"
#include "liquid/channel_theory.h"

namespace pairinv {

/// What follows from the settings without any simulation, whatever the box.
struct Setup {
  /// Throws InputError if the target cannot be inverted as asked.
  explicit Setup(Settings input);

  Settings settings;
  Analysis analysis;  ///< of all particles and directions together
  ChannelTheory theory;
  int first_particles;
  int final_particles;
  std::vector<double> cutoffs;  ///< of the first potential, by channel
  PotentialGrid grids;

  /// `first` rules are stricter: later on, the simulations settle what theory could only suggest.
  [[nodiscard]] SelectionRules selection_rules(int channel, bool first) const;
  /// The user's terms with the core, the wall and the tail that theory supplies.
  [[nodiscard]] Potential listed_potential(int channel) const;
};

}  // namespace pairinv
