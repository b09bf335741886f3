// The rows of the wanted function, among all columns, pairs and blocks of a file.

#pragma once

#include "io/tables/samples.h"
#include "io/tables/table_source.h"

namespace pairinv {

struct FunctionRows {
  Samples samples;
  std::optional<Quantity> named_quantity;  ///< by the header
  std::string pair_name;                   ///< as the file has it, if it was chosen by that
};

/// Completes `source` with the columns that were read, and with what their header says.
FunctionRows find_function_rows(const NumericTable& table, const TableOptions& options,
                                int dimension, TableSource& source,
                                std::vector<std::string>& notes);

}  // namespace pairinv
