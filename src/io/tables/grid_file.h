#pragma once

#include "io/tables/target_table.h"
#include "measure/vector_grid.h"

namespace pairinv {

bool is_hdf5_file(const fs::path& path);

/// Reads g₂(r) or S(k) on a grid, from a text table or an HDF5 file, in the units of the input.
/// Returns nothing for a table of one argument. Throws InputError.
std::optional<VectorGrid> read_grid(const fs::path& path, const TableOptions& options,
                                    int dimension, const Units& units,
                                    std::vector<std::string>& notes);

}  // namespace pairinv
