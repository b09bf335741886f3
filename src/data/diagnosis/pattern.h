// The diagnosis of a pattern of total scattering.

#pragma once

#include <optional>
#include <string>

#include "data/comparison/total_scattering.h"

// The diagnosis of one pattern of total scattering.

namespace pairinv {

/// Where the table levels off.
double outer_level(const RadialTable& table);
/// That may be off by so much of the self-scattering.
inline constexpr double largest_level_offset = 0.25;

/// Whether its wavenumbers do not suit the density.
bool misses_main_peak(const RadialTable& table, const StatePoint& state);

/// Why the pattern cannot be that of a fluid at this state. Nothing if it can.
std::optional<std::string> find_fault(const TotalScattering& total, const Channels& channels,
                                      const StatePoint& state);

/// The pattern's scale by its empty core, where 1 is right. Nothing if it shows none.
std::optional<double> scale_by_core(const TotalScattering& total, const Channels& channels,
                                    const StatePoint& state);

/// The wavenumber from which the pattern stays realizable, if it sinks too low only before its main
/// peak.
std::optional<double> end_of_droop(const TotalScattering& total, const StatePoint& state);

}  // namespace pairinv
