// Recognises a g₂ that is the transform of a measured S.

#pragma once

#include <optional>

#include "core/geometry.h"
#include "data/calibration.h"

namespace pairinv {

/// Where the spectrum of a table of g₂ falls off a cliff, as that of the transform of a measured S
/// does at its last k. The noise of a histogram goes on, and an exact g₂ fades smoothly.
std::optional<Stated> find_band_limit(const RadialTable& g2, const StatePoint& state);

}  // namespace pairinv
