#pragma once

#include <variant>

#include "io/tables/target_table.h"
#include "measure/vector_grid.h"

namespace pairinv {

/// Reads g₂ or S in the units of the input, as a function of one argument or on a grid, whichever
/// the file holds. What was assumed or corrected is added to `notes`. Throws InputError.
std::variant<RadialTable, VectorGrid> read_target_file(const fs::path& path,
                                                       const TableOptions& options,
                                                       const StatePoint& state, const Units& units,
                                                       std::vector<std::string>& notes);

}  // namespace pairinv
