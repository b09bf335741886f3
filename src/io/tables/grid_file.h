// Reads g₂ or S on a grid, from text or HDF5.

#pragma once

#include "io/tables/target_table.h"
#include "measure/vector_grid.h"

namespace pairinv {

/// Whether the options say, or the rows show, that the table has more than one argument.
bool holds_grid(const SourceTable& table, const TableOptions& options, int dimension);

/// g₂(r) or S(k) on a grid, in the units of the input. Both throw InputError.
VectorGrid read_text_grid(const NumericTable& table, const TableOptions& options, int dimension,
                          const Units& units, std::vector<std::string>& notes);
VectorGrid read_hdf5_grid(const std::string& image, const std::string& file,
                          const TableOptions& options, int dimension, const Units& units,
                          std::vector<std::string>& notes);

}  // namespace pairinv
