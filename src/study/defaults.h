// The settings that follow from others, where the input leaves them open.

#pragma once

#include "study/settings.h"

namespace pairinv {

Budget default_budget(MethodName method, Preset preset);

/// With several channels or states, ± simulations can take many times as long as covariances.
Gradient default_gradient(const Settings& settings);

/// The size of a simulation whose potentials reach so far.
int default_particles(const Settings& settings, double reach);

/// In sites, and 0 without molecules. Rounding to whole ones moves a box by less than the second.
int smallest_molecular_box(const Topology& topology);
int largest_molecule(const Topology& topology);

}  // namespace pairinv
