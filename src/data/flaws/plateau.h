// The level to which g₂ tends in a finite box.

#pragma once

#include <string>
#include <vector>

#include "data/target.h"

namespace pairinv {

/// The size of the box behind a table, if the input does not give it.
inline constexpr double usual_particles = 500;

/// Brings the tables of g₂ to pairinv's normalisation, in which a box of N levels off at
/// 1 - S(0)/N. An offset of 1/N hides under the oscillations, but it makes a dense liquid seem
/// near-critical. The measured levels are weighed against the ways in which tables come about.
/// The expected offset is undone, and its error is kept in the calibration.
void calibrate_plateaus(const Channels& channels, Targets& targets, const StatePoint& state,
                        std::vector<std::string>& notes);

/// Whether a table of a known box, with this estimate of its level, may have been divided by N² or
/// by N(N - 1).
bool is_normalisation_open(const Target& target, double level, double error);

}  // namespace pairinv
