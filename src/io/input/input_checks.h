// Checks of an input that span several sections.

#pragma once

#include "io/input/potential_section.h"
#include "study/settings.h"

namespace pairinv {

/// Refuses cores, cutoffs and species that do not fit the box.
void check_box(const InputNode& root, const Settings& settings,
               const ExperimentSettings& experiment, const PotentialSection& listed);

/// Sets the size of a simulation if it is open, and refuses grids beyond the limits.
void check_simulation(const InputNode& root, const PotentialSection& listed, Settings& settings);

/// Refuses what molecules cannot be combined with.
void check_molecules(const InputNode& root, bool has_directions, const Settings& settings);

}  // namespace pairinv
