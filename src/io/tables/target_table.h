#pragma once

#include "data/target.h"
#include "io/tables/numeric_table.h"
#include "io/tables/table_options.h"
#include "io/units.h"

namespace pairinv {

struct TargetTable : RadialTable {
  bool knows_normalisation = false;  ///< the options or the source say if it is N² or N(N - 1)
};

/// Reads g₂ or S in the units of the input. What was assumed or corrected is added to `notes`.
TargetTable read_target_table(NumericTable table, const TableOptions& options,
                              const StatePoint& state, const Units& units,
                              std::vector<std::string>& notes);

}  // namespace pairinv
