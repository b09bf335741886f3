// Finds the columns of the wanted function.

#pragma once

#include "io/tables/numeric_table.h"
#include "io/tables/table_options.h"

namespace pairinv {

struct ColumnChoice {
  std::vector<int> columns;  ///< argument, value and perhaps error, counted from 1
  std::string pair_name{};   ///< of the value, if it was found as the wanted pair
  std::optional<Sampling> sampling{};
};

/// The columns of the wanted function, by the header and else by their numbers. Throws InputError
/// if that is not clear.
ColumnChoice choose_columns(const NumericTable& table, const TableOptions& options, int dimension,
                            std::vector<std::string>& notes);

/// Refuses a file that lacks the wanted pair, or has several where none is wanted.
[[noreturn]] void refuse_pairs(const NumericTable& table, const TableOptions& options,
                               const std::vector<std::string>& names);

}  // namespace pairinv
