// The longest density waves of a box, which relax last.

#pragma once

#include "measure/block_series.h"
#include "measure/grids.h"

namespace pairinv {

/// That of the longest density wave which every equilibration waits for. Local moves relax longer
/// ones in a time that grows as L², and they carry no weight in any measurement but their own.
double awaited_wavenumber(const StatePoint& state);

/// The standard error of each row's mean.
///
/// The blocks of a density wave that hardly changes during the run agree with each other, however
/// far they are from S. But in a fluid the intensity of each wave is exponentially distributed, so
/// its spread is known, and the change from block to block tells how much of it the run has seen.
Vector standard_errors(const StatePoint& state, const MeasurementPlan& plan,
                       const BlockSeries& series);

}  // namespace pairinv
