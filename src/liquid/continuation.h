#pragma once

#include "measure/radial_table.h"

namespace pairinv {

/// S from g₂ alone. If g₂ has not settled by its end, it is continued as the Ornstein-Zernike
/// solution whose c(r) is zero beyond the data: the extension of greatest entropy, with S > 0.
RadialTable derive_structure_factor(const RadialTable& g2, const StatePoint& state, double length);

}  // namespace pairinv
