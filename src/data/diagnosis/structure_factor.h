// The diagnosis of a table of S.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "data/target.h"

// Only `total`, the S of all particles, is a liquid's: positive, with its main peak at the distance
// of neighbours. A Faber-Ziman partial need be neither, but it tends to 1.

namespace pairinv {

/// Refuses a partial of a mixture that does not tend to the limit of the convention in which it was
/// read.
void check_convention(const RadialTable& partial, const Channels& channels, int pair,
                      const StatePoint& state);

/// Checks and corrects both ends of S of one pair of species. `pair` is its mean over directions,
/// and then its harmonics, which follow what is done to the mean. `concentration` is √(x_a x_b).
void diagnose_structure_factor(std::span<Target> pair, double concentration,
                               const RadialTable& total, const StatePoint& state,
                               std::vector<std::string>& notes);

/// Cuts every channel's S below the last dip of `total` under 0, if that lies at small k.
void drop_truncation_ripples(Targets& targets, const RadialTable& total, const StatePoint& state,
                             std::vector<std::string>& notes);

void note_negative_structure(const RadialTable& total, std::vector<std::string>& notes);

}  // namespace pairinv
