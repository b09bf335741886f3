// The keys of summary.yaml. Each function gives a group of them.

#pragma once

#include "io/results/results.h"

namespace pairinv {

Summary& operator+=(Summary& summary, const Summary& more);

/// What all states share.
Summary system_summary(const CheckedInput& input);
Summary state_summary(const ExperimentSettings& experiment, const StatePoint& box);
Summary misfit_summary(const Misfit& misfit);
Summary effort_summary(const Effort& effort, const JobReport& job);
Summary thermodynamic_summary(const Units& units, const SimulationTask& task, const Vector& mean,
                              const Vector& error, const Diagnostics& diagnostics);
/// The thermodynamic data of a state, and S(0) if that is one of them.
Summary data_summary(const Units& units, const Box& box, const Evaluation& evaluation);
/// What meeting the thermodynamic data cost the structure.
Summary cost_summary(const Settings& settings, const Distance& psi, double free_share);

}  // namespace pairinv
