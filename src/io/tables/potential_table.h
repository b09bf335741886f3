// Reads a table of v(r).

#pragma once

#include "core/units.h"
#include "io/tables/numeric_table.h"
#include "model/topology.h"

namespace pairinv {

/// The first two columns after any index, r ascending. Rows whose v is infinite mark a hard core.
struct PotentialTable {
  std::vector<double> r;
  std::vector<double> v;
  double hard_core = 0;
};
/// The units that the file states are converted to `units`, unless those are reduced. Angles
/// become degrees.
PotentialTable read_potential_table(const NumericTable& table, const Units& units = {},
                                    Coordinate coordinate = Coordinate::bond);

}  // namespace pairinv
