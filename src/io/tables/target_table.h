// Reads g₂(r) or S(k) from a table.

#pragma once

#include "core/units.h"
#include "data/target.h"
#include "io/tables/table_source.h"

namespace pairinv {

struct TargetTable : RadialTable {
  Quantity quantity = Quantity::g;             ///< as which the file was read
  std::optional<Normalisation> normalisation;  ///< of a total, if its source has a convention
  bool knows_normalisation = false;  ///< the options or the source say if it is N² or N(N - 1)
};

/// Reads g₂ or S in the units of the input. What was assumed or corrected is added to `notes`.
TargetTable read_target_table(const SourceTable& table, const TableOptions& options,
                              const StatePoint& state, const Units& units,
                              std::vector<std::string>& notes);

}  // namespace pairinv
