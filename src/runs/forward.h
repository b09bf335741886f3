// The simulation of a given potential.

#pragma once

#include "runs/simulator.h"
#include "study/settings.h"

namespace pairinv {

/// The task behind `simulate`, with the defaults that the settings leave open filled in.
SimulationTask forward_task(const Settings& settings);

/// The pair statistics of a given potential. Throws InputError if its hard cores do not fit.
Ensemble run_forward(const Settings& settings, Executor& executor, int chains, Effort& effort);

/// What puts the statistics of a finished simulation in doubt.
std::vector<std::string> simulation_warnings(const SimulationTask& task, const Ensemble& ensemble);

/// What the terms would add beyond the cutoff if g₂ were 1 there; NaN where that diverges.
struct TailCorrection {
  double energy_per_particle = 0;
  double pressure = 0;
};
TailCorrection tail_correction(const SimulationTask& task);

}  // namespace pairinv
