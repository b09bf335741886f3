// The tables of anisotropic functions on grids.

#pragma once

#include "core/units.h"
#include "io/results/result_table.h"
#include "measure/grids.h"
#include "measure/vector_grid.h"
#include "model/potential.h"

namespace pairinv {

/// g2-map.dat and sk-map.dat of one pair, without the nodes that have no value. Each is a valid
/// target. A `target` that is not empty has the same nodes.
std::vector<ResultTable> map_tables(const std::string& pair, const std::string& length_unit,
                                    const GridTarget& maps, const GridTarget& target = {});

/// The sum over the harmonics of a column of the plan: g₂ on a polar grid, and S on the wavevectors
/// of the box. A node's error is what it would be if it alone had been counted.
GridTarget sum_harmonics(const StatePoint& state, const MeasurementPlan& plan, int pair,
                         const Vector& mean, const Vector& error);

/// potential-map.dat of one pair.
ResultTable potential_map(const Units& units, const StatePoint& state, const Channels& channels,
                          const Potentials& potentials, int pair);

}  // namespace pairinv
